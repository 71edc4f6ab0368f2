// Reads the IGES file on standard input into a document.
#pragma once

#include <IGESBasic_Name.hxx>
#include <IGESCAFControl_Reader.hxx>
#include <IGESData_IGESEntity.hxx>
#include <IGESData_IGESModel.hxx>
#include <IGESData_UndefinedEntity.hxx>
#include <IGESGeom_BSplineSurface.hxx>
#include <Interface_ReportEntity.hxx>
#include <Interface_UndefinedContent.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>

#include "document.h"
#include "entities.h"
#include "records.h"

// Some programs end a spline surface before its range of parameters. OpenCASCADE reads all the rest and takes
// the range from the knots, but marks the entity as faulty and would skip it.
inline void accept_surfaces_without_range(const Handle(Interface_InterfaceModel) &model) {
    for (const auto &surface : all_of_class<IGESGeom_BSplineSurface>(model)) {
        const int number = model->Number(surface);
        if (!model->IsErrorEntity(number)) continue;
        const auto raw = Handle(IGESData_UndefinedEntity)::DownCast(model->ReportEntity(number)->Content());
        if (!raw || surface->DegreeU() < 1 || surface->DegreeV() < 1) continue;
        // Nine numbers come first, and each pole has a weight and three coordinates.
        const int before_range =
            9 + surface->NbKnotsU() + surface->NbKnotsV() + 4 * surface->NbPolesU() * surface->NbPolesV();
        const int given = raw->UndefinedContent()->NbParams();
        if (given >= before_range && given < before_range + 4) model->ClearReportEntity(number);
    }
}

// Whether it is a solid that the plugin has labelled as an operand of CSG. See `src/csg/mod.rs`.
inline bool is_operand(const Handle(IGESData_IGESEntity) &entity) {
    return entity->TypeNumber() == 186 && entity->HasShortLabel() &&
           std::string(entity->ShortLabel()->ToCString()) == "~OPERAND";
}

// OpenCASCADE transfers only what nothing refers to, and no CSG. This one transfers the operands too.
struct IgesReader : IGESCAFControl_Reader {
    void add_operands() {
        NbRootsForTransfer();
        std::set<const Standard_Transient *> roots;
        for (const auto &root : theroots) roots.insert(root.get());
        for (const auto &entity : all_of_class<IGESData_IGESEntity>(Model()))
            if (is_operand(entity) && !roots.count(entity.get())) theroots.Append(entity);
    }
};

// Counts the visible surfaces and solids that gave no shape, but for those that are part of another (status 1
// or 3).
inline void warn_of_lost_surfaces(const Handle(Interface_InterfaceModel) &model,
                                  const Handle(Transfer_TransientProcess) &process) {
    const std::set<int> types{114, 118, 120, 122, 128, 140, 143, 144, 186};
    std::vector<int> lost;
    for (const auto &entity : all_of_class<IGESData_IGESEntity>(model)) {
        if (!types.count(entity->TypeNumber()) || entity->BlankStatus() != 0 ||
            entity->SubordinateStatus() % 2 == 1)
            continue;
        const int number = model->Number(entity);
        const auto result = process->Find(entity);
        const bool has_failed = model->IsErrorEntity(number) || (result && result->Check()->HasFailed());
        if (has_failed && TransferBRep::ShapeResult(result).IsNull()) lost.push_back(number);
    }
    if (!lost.empty())
        send(Tag::Warning, "OpenCASCADE could not read " + std::to_string(lost.size()) +
                               " of its surfaces; the first has directory entry " +
                               std::to_string(2 * lost.front() - 1));
}

// Notes the names of solids (186) and groups (402). A face gets the name of the smallest that it is in.
// An operand is named by its pointer.
inline void note_iges_faces(const Handle(Interface_InterfaceModel) &model,
                            const Handle(Transfer_TransientProcess) &process, FileFaces &faces) {
    std::multimap<size_t, std::pair<Shapes, std::string>, std::greater<>> largest_first;
    for (const auto &entity : all_of_class<IGESData_IGESEntity>(model)) {
        if (entity->TypeNumber() != 186 && entity->TypeNumber() != 402) continue;
        const TopoDS_Shape shape = TransferBRep::ShapeResult(process->Find(entity));
        if (shape.IsNull()) continue;
        const Shapes own = all(shape, TopAbs_FACE);
        if (is_operand(entity)) {
            largest_first.insert({0, {own, "\1" + std::to_string(2 * model->Number(entity) - 1)}});
            continue;
        }
        for (const auto &name : all_of_class<IGESBasic_Name>(entity->Properties()))
            if (name->Value()) largest_first.insert({own.size(), {own, name->Value()->ToCString()}});
    }
    for (const auto &[count, body] : largest_first)
        for (const auto &face : body.first) faces[id_of(face)].body_name = body.second;
}

inline void read_iges(Document &document) {
    // Never freed: taking a large model apart again would only cost time.
    auto &reader = *new IgesReader;
    reader.SetReadVisible(true);
    if (reader.ReadFile("/dev/stdin") != IFSelect_RetDone) refuse("it has a syntax error");
    const Handle(Interface_InterfaceModel) model = reader.Model();
    accept_surfaces_without_range(model);
    reader.add_operands();
    send(Tag::Unit, reader.IGESModel()->GlobalSection().UnitValue());
    reader.Transfer(document.xcaf);
    if (const auto process = reader.WS()->TransferReader()->TransientProcess()) {
        warn_of_lost_surfaces(model, process);
        note_iges_faces(model, process, document.faces);
    }
}
