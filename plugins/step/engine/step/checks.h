// Refuses, or warns of, what OpenCASCADE would pass over in silence or crash on.
#pragma once

#include <map>

#include <Interface_Check.hxx>
#include <StepBasic_ProductDefinition.hxx>
#include <StepData_UndefinedEntity.hxx>
#include <StepRepr_NextAssemblyUsageOccurrence.hxx>
#include <StepShape_ManifoldSolidBrep.hxx>
#include <StepShape_SolidModel.hxx>

#include "../entities.h"
#include "../records.h"

// Good files often draw complaints about header parameters and single entities; only these two kinds are
// fatal.
inline void check_syntax(const Handle(Interface_InterfaceModel) &model) {
    const Handle(Interface_Check) &check = model->GlobalCheck();
    for (int fail = 1; fail <= check->NbFails(); fail++) {
        const std::string message = check->CFail(fail);
        if (message.find("Incorrect syntax") != std::string::npos ||
            message.find("Unresolved") != std::string::npos)
            refuse(message);
    }
}

// A cycle would overflow OpenCASCADE's stack. Assemblies that nothing uses are removed until none is left.
inline void check_cycles(const Handle(Interface_InterfaceModel) &model) {
    std::multimap<const void *, const void *> components;
    std::map<const void *, int> uses;
    for (const auto &use : all_of_class<StepRepr_NextAssemblyUsageOccurrence>(model)) {
        components.emplace(use->RelatingProductDefinition().get(), use->RelatedProductDefinition().get());
        uses[use->RelatingProductDefinition().get()] += 0;
        uses[use->RelatedProductDefinition().get()] += 1;
    }
    std::vector<const void *> unused;
    for (auto [product, count] : uses)
        if (count == 0) unused.push_back(product);
    for (size_t next = 0; next < unused.size(); next++)
        for (auto [link, end] = components.equal_range(unused[next]); link != end; ++link)
            if (--uses[link->second] == 0) unused.push_back(link->second);
    if (unused.size() < uses.size()) refuse("an assembly contains itself");
}

// Only solids that are given by their faces are translated. Some of the others are not even known by name.
inline void warn_of_other_solids(const Handle(Interface_InterfaceModel) &model) {
    int count = 0;
    for (int number = 1; number <= model->NbEntities(); number++) {
        const Handle(Standard_Transient) &entity = model->Value(number);
        if (auto unknown = Handle(StepData_UndefinedEntity)::DownCast(entity))
            count += std::string(unknown->StepType()).find("_SOLID") != std::string::npos;
        else
            count += entity->IsKind(STANDARD_TYPE(StepShape_SolidModel)) &&
                     !entity->IsKind(STANDARD_TYPE(StepShape_ManifoldSolidBrep));
    }
    if (count > 0)
        send(Tag::Warning,
             "skipping the CSG, swept or replicated solids (" + std::to_string(count) + " in all)");
}
