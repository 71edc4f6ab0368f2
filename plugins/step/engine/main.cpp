// cadconv-occt: facets the STEP or IGES file on standard input with OpenCASCADE, for cadconv's plugin.
//
// It is a program of its own because OpenCASCADE can crash or hang on a damaged file. It does geometry and
// nothing else. With no arguments it only shows, by starting at all, that its libraries are there.

#include <csignal>

#include <sys/prctl.h>
#include <sys/resource.h>

#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <Message_Printer.hxx>
#include <Standard_OutOfMemory.hxx>
#include <XCAFApp_Application.hxx>

#include "load.h"
#include "products.h"

enum Argument { Parent = 1, Format, Path, Absolute, Relative, Angle, MostTriangles, Count };

static void convert(char **arguments) {
    const auto number = [&](Argument which) { return std::atof(arguments[which]); };
    const bool is_step = std::string(arguments[Format]) == "step";
    Message::DefaultMessenger()->RemovePrinters(STANDARD_TYPE(Message_Printer));
    Handle(TDocStd_Document) document;
    XCAFApp_Application::GetApplication()->NewDocument("MDTV-XCAF", document);
    XCAFDoc_DocumentTool::SetLengthUnit(document, 0.001);
    XCAFDoc_ShapeTool::SetAutoNaming(false);
    is_step ? load_step(arguments[Path], document) : load_iges(document);
    send(Tag::Alive);

    TDF_LabelSequence tops;
    XCAFDoc_DocumentTool::ShapeTool(document->Main())->GetFreeShapes(tops);
    Products products(document->Main(), {number(Absolute), number(Relative), number(Angle), number(MostTriangles)});
    if (!is_step) products.send_as_one(tops);
    else for (const auto &top : tops) products.send_product(top);
    send(Tag::End);
    std::_Exit(0);
}

int main(int count, char **arguments) {
    if (count != Count) return count == 1 ? 0 : 2;
    // The second test is for a parent that ended before the first took effect.
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != std::atoi(arguments[Parent]) || !channel()) return 2;
    const rlimit no_core_file{0, 0};
    setrlimit(RLIMIT_CORE, &no_core_file);
    std::ios::sync_with_stdio(false);
    try {
        convert(arguments);
    } catch (const Standard_OutOfMemory &) {
        refuse("out of memory");
    } catch (const std::bad_alloc &) {
        refuse("out of memory");
    } catch (const Standard_Failure &failure) {
        refuse(std::string("OpenCASCADE failed on it: ") + failure.DynamicType()->Name() + " " + failure.GetMessageString());
    } catch (const std::exception &failure) {
        refuse(std::string("OpenCASCADE failed on it: ") + failure.what());
    }
}
