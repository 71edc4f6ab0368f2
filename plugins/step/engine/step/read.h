// Reads the STEP file on standard input into a document.
#pragma once

#include <iostream>

#include <STEPCAFControl_Controller.hxx>
#include <STEPCAFControl_ExternFile.hxx>
#include <STEPCAFControl_Reader.hxx>
#include <StepData_StepModel.hxx>
#include <StepShape_FaceSurface.hxx>
#include <StepShape_ShellBasedSurfaceModel.hxx>

#include "checks.h"
#include "external_files.h"
#include "instance_colors.h"
#include "placements.h"
#include "tessellation.h"

// Every file, external ones too, is read and translated with the controller that was last recorded for
// "STEP".
struct StepController : STEPCAFControl_Controller {
    StepController() { myAdaptorLibrary = new ExternalFiles; }

    Handle(Transfer_ActorOfTransientProcess)
    ActorRead(const Handle(Interface_InterfaceModel) &model) const override {
        return new TessellationActor(model);
    }

    DEFINE_STANDARD_RTTI_INLINE(StepController, STEPCAFControl_Controller)
};

// Notes the name of each face's body, and the way that the face looks.
inline void note_step_faces(const Handle(XSControl_WorkSession) &session, FileFaces &faces) {
    const auto process = session->TransferReader()->TransientProcess();
    if (!process) return;
    for (const auto &item : all_of_class<StepRepr_RepresentationItem>(session->Model())) {
        const auto face = Handle(StepShape_FaceSurface)::DownCast(item);
        const bool is_body = item->IsKind(STANDARD_TYPE(StepShape_ManifoldSolidBrep)) ||
                             item->IsKind(STANDARD_TYPE(StepShape_ShellBasedSurfaceModel)) ||
                             item->IsKind(STANDARD_TYPE(StepVisual_TessellatedItem));
        if (!face && !is_body) continue;
        const TopoDS_Shape shape = TransferBRep::ShapeResult(process->Find(item));
        if (shape.IsNull()) continue;
        for (const auto &piece : all(shape, TopAbs_FACE)) {
            FaceInfo &info = faces[id_of(piece)];
            if (face) info.same_sense = face->SameSense();
            else if (shape.ShapeType() != TopAbs_FACE || info.body_name.empty())
                info.body_name = name_of_item(item).name;
        }
    }
}

// External files are looked for beside `path`, which must be absolute.
inline void read_step(const char *path, Document &document) {
    STEPCAFControl_Controller::Init();
    Handle(XSControl_Controller)(new StepController)->AutoRecord();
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
    const InstanceStyles instance_styles(file.WS()->Graph());
    hide_placements(file.WS()->Graph());
    send(Tag::Alive);

    reader.Transfer(document.xcaf);
    instance_styles.add_to(document, reader);
    note_step_faces(file.WS(), document.faces);
    if (int(reader.ExternFiles().Size()) > ExternalFiles::requests)
        refuse("this release of OpenCASCADE opens external files unchecked");
    for (const auto &other : reader.ExternFiles()) {
        if (other->GetLoadStatus() != IFSelect_RetDone)
            refuse(std::string("it needs the file ") + other->GetName()->ToCString() +
                   ", which is not beside it or is not STEP");
        check_syntax(other->GetWS()->Model());
        warn_of_other_solids(other->GetWS()->Model());
        note_step_faces(other->GetWS(), document.faces);
    }
    if (file.NbRootsForTransfer() > 0)
        send(Tag::Unit, unit_of_product(file.RootForTransfer(1), file.WS()->Graph()));
}
