// Reads standard input into a document, refusing what OpenCASCADE would pass over in silence.
#pragma once

#include <algorithm>
#include <iostream>
#include <map>
#include <set>

#include <IGESCAFControl_Reader.hxx>
#include <IGESData_IGESEntity.hxx>
#include <IGESData_IGESModel.hxx>
#include <Interface_Check.hxx>
#include <Interface_EntityIterator.hxx>
#include <Interface_Graph.hxx>
#include <STEPCAFControl_ExternFile.hxx>
#include <STEPCAFControl_Reader.hxx>
#include <STEPConstruct_UnitContext.hxx>
#include <StepBasic_ProductDefinition.hxx>
#include <StepData_StepModel.hxx>
#include <StepData_UndefinedEntity.hxx>
#include <StepGeom_GeomRepContextAndGlobUnitAssCtxAndGlobUncertaintyAssCtx.hxx>
#include <StepGeom_GeometricRepresentationContextAndGlobalUnitAssignedContext.hxx>
#include <StepRepr_GlobalUnitAssignedContext.hxx>
#include <StepRepr_NextAssemblyUsageOccurrence.hxx>
#include <StepRepr_Representation.hxx>
#include <StepRepr_RepresentationRelationshipWithTransformation.hxx>
#include <StepShape_ContextDependentShapeRepresentation.hxx>
#include <StepShape_ManifoldSolidBrep.hxx>
#include <StepShape_ShapeDefinitionRepresentation.hxx>
#include <StepShape_SolidModel.hxx>
#include <TDocStd_Document.hxx>
#include <XSControl_WorkSession.hxx>

#include "gate.h"
#include "records.h"

// Good files often draw complaints about header parameters and single entities; only these two kinds are fatal.
inline void check_syntax(const Handle(Interface_InterfaceModel) &model) {
    const Handle(Interface_Check) &check = model->GlobalCheck();
    for (int fail = 1; fail <= check->NbFails(); fail++) {
        const std::string message = check->CFail(fail);
        if (message.find("Incorrect syntax") != std::string::npos || message.find("Unresolved") != std::string::npos)
            refuse(message);
    }
}

// A cycle would overflow OpenCASCADE's stack. Assemblies that nothing uses are peeled off until none is left.
inline void check_cycles(const Handle(Interface_InterfaceModel) &model) {
    std::multimap<const void *, const void *> components;
    std::map<const void *, int> uses;
    for (int number = 1; number <= model->NbEntities(); number++) {
        if (auto use = Handle(StepRepr_NextAssemblyUsageOccurrence)::DownCast(model->Value(number))) {
            components.emplace(use->RelatingProductDefinition().get(), use->RelatedProductDefinition().get());
            uses[use->RelatingProductDefinition().get()] += 0;
            uses[use->RelatedProductDefinition().get()] += 1;
        }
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
            count += entity->IsKind(STANDARD_TYPE(StepShape_SolidModel)) && !entity->IsKind(STANDARD_TYPE(StepShape_ManifoldSolidBrep));
    }
    if (count > 0) send(Tag::Warning, "skipping the CSG, swept, replicated or tessellated solids (" + std::to_string(count) + " in all)");
}

// For each instance, OpenCASCADE searches all that refer to the shapes of the part and of its assembly, which is every
// other instance too, and so takes quadratic time. It is looking for their products, and reaches the placement by
// another way. So placements are taken off those lists, but for the last, which it falls back on.
inline void hide_placements(const Interface_Graph &graph) {
    std::vector<bool> is_placement(graph.Size() + 1);
    for (int number = 1; number <= graph.Size(); number++)
        if (auto use = Handle(StepShape_ContextDependentShapeRepresentation)::DownCast(graph.Entity(number)))
            if (auto link = Handle(StepRepr_RepresentationRelationshipWithTransformation)::DownCast(use->RepresentationRelation()))
                is_placement[graph.EntityNumber(link)] = true;
    for (int number = 1; number <= graph.Size(); number++) {
        if (!graph.Entity(number)->IsKind(STANDARD_TYPE(StepRepr_Representation))) continue;
        TColStd_ListOfInteger &users = graph.SharingTable()->ChangeValue(number);
        auto placements = std::count_if(users.begin(), users.end(), [&](int user) { return bool(is_placement[user]); });
        for (TColStd_ListOfInteger::Iterator user(users); placements > 1;) {
            if (is_placement[user.Value()]) users.Remove(user), placements--;
            else user.Next();
        }
    }
}

// Millimetres in the unit of a product's shape, which is two references away from its definition.
inline double unit_of(const Handle(Standard_Transient) &entity, const Interface_Graph &graph, int steps = 2) {
    if (auto shape = Handle(StepShape_ShapeDefinitionRepresentation)::DownCast(entity); shape && shape->UsedRepresentation()) {
        const auto context = shape->UsedRepresentation()->ContextOfItems();
        Handle(StepRepr_GlobalUnitAssignedContext) units;
        if (auto full = Handle(StepGeom_GeomRepContextAndGlobUnitAssCtxAndGlobUncertaintyAssCtx)::DownCast(context))
            units = full->GlobalUnitAssignedContext();
        if (auto plain = Handle(StepGeom_GeometricRepresentationContextAndGlobalUnitAssignedContext)::DownCast(context))
            units = plain->GlobalUnitAssignedContext();
        STEPConstruct_UnitContext factors;
        return units && factors.ComputeFactors(units) == 0 ? factors.LengthFactor() : 0;
    }
    for (Interface_EntityIterator users = graph.Sharings(entity); steps > 0 && users.More(); users.Next())
        if (double unit = unit_of(users.Value(), graph, steps - 1)) return unit;
    return 0;
}

// External files are looked for beside `path`, which must be absolute.
inline void load_step(const char *path, Handle(TDocStd_Document) &document) {
    Gate::install();
    // Never freed: taking a large model apart again would only cost time.
    auto &reader = *new STEPCAFControl_Reader;
    reader.SetGDTMode(false);
    reader.SetViewMode(false);
    STEPControl_Reader &file = reader.ChangeReader();
    const IFSelect_ReturnStatus status = file.ReadStream(path, std::cin);
    if (file.Model()) check_syntax(file.Model());
    if (status != IFSelect_RetDone) refuse("it has a syntax error");
    check_cycles(file.Model());
    warn_of_other_solids(file.Model());
    hide_placements(file.WS()->Graph());
    send(Tag::Alive);
    reader.Transfer(document);
    if (reader.ExternFiles().Size() > Gate::questions) refuse("this release of OpenCASCADE opens external files unchecked");
    for (NCollection_DataMap<TCollection_AsciiString, Handle(STEPCAFControl_ExternFile)>::Iterator other(reader.ExternFiles()); other.More(); other.Next()) {
        if (other.Value()->GetLoadStatus() != IFSelect_RetDone)
            refuse(std::string("it needs the file ") + other.Key().ToCString() + ", which is not beside it or is not STEP");
        check_syntax(other.Value()->GetWS()->Model());
        warn_of_other_solids(other.Value()->GetWS()->Model());
    }
    if (file.NbRootsForTransfer() > 0) send(Tag::Unit, unit_of(file.RootForTransfer(1), file.WS()->Graph()));
}

inline void load_iges(Handle(TDocStd_Document) &document) {
    auto &reader = *new IGESCAFControl_Reader;
    reader.SetReadVisible(true);
    if (reader.ReadFile("/dev/stdin") != IFSelect_RetDone) refuse("it has a syntax error");
    const Handle(IGESData_IGESModel) model = reader.IGESModel();
    std::set<int> solids;
    for (int number = 1; number <= model->NbEntities(); number++)
        if (const int type = model->Entity(number)->TypeNumber(); type >= 150 && type <= 184) solids.insert(type);
    for (int type : solids) send(Tag::Warning, "skipping the CSG entities of type " + std::to_string(type));
    send(Tag::Unit, model->GlobalSection().UnitValue());
    reader.Transfer(document);
}
