// One part as the text of a file, and back. The plugin takes the entities of its solids from that text.
#pragma once

#include <memory>
#include <sstream>

#include <IGESControl_Controller.hxx>
#include <IGESControl_Reader.hxx>
#include <IGESControl_Writer.hxx>
#include <Interface_Static.hxx>
#include <STEPControl_Controller.hxx>
#include <STEPControl_Reader.hxx>
#include <STEPControl_Writer.hxx>
#include <StepData_Protocol.hxx>
#include <StepData_StepModel.hxx>
#include <StepData_StepWriter.hxx>

#include "closing.h"
#include "request.h"

enum class Format { Step, IgesSolids, IgesSurfaces };

// `uncertainty` is what the plugin's file will state, so that the text is read back as that will be.
inline void set_up_writers(double uncertainty) {
    STEPControl_Controller::Init();
    IGESControl_Controller::Init();
    Interface_Static::SetIVal("write.precision.mode", 2);
    Interface_Static::SetRVal("write.precision.val", uncertainty);
    Interface_Static::SetIVal("write.step.assembly", 0);
}

inline std::string text_of(const TopoDS_Shape &shape, Format format) {
    std::ostringstream text;
    if (format == Format::Step) {
        STEPControl_Writer writer;
        if (writer.Transfer(shape, STEPControl_AsIs) != IFSelect_RetDone)
            throw Failure("it cannot be written");
        StepData_StepWriter printer(writer.Model());
        printer.SendModel(Handle(StepData_Protocol)::DownCast(writer.Model()->Protocol()));
        printer.Print(text);
    } else {
        IGESControl_Writer writer("MM", format == Format::IgesSolids);
        if (!writer.AddShape(shape) || !writer.Write(text)) throw Failure("it cannot be written");
    }
    return text.str();
}

inline TopoDS_Shape shape_of(const std::string &text, Format format) {
    if (format == Format::Step) {
        STEPControl_Reader reader;
        std::istringstream stream(text);
        if (reader.ReadStream("part", stream) == IFSelect_RetDone) reader.TransferRoots();
        return reader.NbShapes() > 0 ? reader.OneShape() : compound({});
    }
    // This reader takes only a path. The file has no name, so a crash leaves nothing behind.
    const std::unique_ptr<FILE, int (*)(FILE *)> file(tmpfile(), fclose);
    if (!file || fputs(text.c_str(), file.get()) < 0 || fseek(file.get(), 0, SEEK_SET) != 0)
        throw Failure("no temporary file can be written");
    IGESControl_Reader reader;
    if (reader.ReadFile(("/dev/fd/" + std::to_string(fileno(file.get()))).c_str()) == IFSelect_RetDone)
        reader.TransferRoots();
    if (reader.NbShapes() == 0) return compound({});
    if (format == Format::IgesSolids) return reader.OneShape();
    return enclosed_by(all(reader.OneShape(), TopAbs_FACE), 1e-3);
}
