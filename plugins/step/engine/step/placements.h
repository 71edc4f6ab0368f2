// Keeps the time to read an assembly linear in the number of its instances.
#pragma once

#include <algorithm>
#include <vector>

#include <Interface_Graph.hxx>
#include <NCollection_List.hxx>
#include <StepRepr_Representation.hxx>
#include <StepRepr_RepresentationRelationshipWithTransformation.hxx>
#include <StepRepr_ShapeRepresentationRelationship.hxx>
#include <StepShape_ContextDependentShapeRepresentation.hxx>

// For each instance, OpenCASCADE searches all that refer to the shapes of the part and of its assembly, which
// is every other instance too, and so takes quadratic time. It is looking for their products, and reaches the
// placement by another way. So placements are taken off those lists, but for the last, which it falls back
// on.
inline void hide_placements(const Interface_Graph &graph) {
    std::vector<bool> is_placement(graph.Size() + 1);
    for (int number = 1; number <= graph.Size(); number++)
        if (auto use = Handle(StepShape_ContextDependentShapeRepresentation)::DownCast(graph.Entity(number)))
            if (auto link = Handle(StepRepr_RepresentationRelationshipWithTransformation)::DownCast(
                    use->RepresentationRelation()))
                is_placement[graph.EntityNumber(link)] = true;
    for (int number = 1; number <= graph.Size(); number++) {
        if (!graph.Entity(number)->IsKind(STANDARD_TYPE(StepRepr_Representation))) continue;
        auto &users = graph.SharingTable()->ChangeValue(number);
        auto placements =
            std::count_if(users.begin(), users.end(), [&](int user) { return bool(is_placement[user]); });
        for (NCollection_List<int>::Iterator user(users); placements > 1;) {
            if (is_placement[user.Value()]) users.Remove(user), placements--;
            else user.Next();
        }
    }
}
