// cadconv-occt: facets the STEP or IGES file on standard input with OpenCASCADE, for cadconv's plugin. Given
// the format `solids`, it makes exact solids for the plugin's writer instead.
//
// It is a program of its own because OpenCASCADE can crash or hang on a damaged file. It does geometry and
// nothing else. With no arguments it prints the release of OpenCASCADE, and so shows that its libraries are
// there.

#include <thread>

#include <pthread.h>
#include <sys/resource.h>

#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <Message_Printer.hxx>
#include <Standard_OutOfMemory.hxx>

#include "iges.h"
#include "products.h"
#include "solids/serve.h"
#include "step/read.h"

enum Argument { Parent = 1, Format, Path, Absolute, Relative, Angle, MostTriangles, Normals, Count };
// For `solids`, the format is followed by this alone.
constexpr int UNCERTAINTY = Format + 1;

// Ends this process soon after its parent, which may have been killed. If no thread can be started, it ends
// at its next record instead, as nothing reads that.
static void end_with_parent(char *parent) {
    const auto watch = [](void *parent) -> void * {
        while (getppid() == std::atoi(static_cast<char *>(parent)))
            std::this_thread::sleep_for(std::chrono::milliseconds(100));
        std::_Exit(2);
    };
    pthread_t thread;
    pthread_create(&thread, nullptr, watch, parent);
}

[[noreturn]] static void convert(char **arguments) {
    const auto number = [&](Argument which) { return std::atof(arguments[which]); };
    const bool is_step = std::string(arguments[Format]) == "step";
    Document document;
    is_step ? read_step(arguments[Path], document) : read_iges(document);
    send(Tag::Alive);

    Products products(document, {number(Absolute), number(Relative), number(Angle), number(MostTriangles),
                                 number(Normals) != 0});
    is_step ? products.send_tree() : products.send_flattened();
    send(Tag::End);
    std::_Exit(0);
}

int main(int count, char **arguments) {
    if (count == 1) return std::puts("OpenCASCADE " OCC_VERSION_COMPLETE) < 0;
    const bool makes_solids = count == UNCERTAINTY + 1 && std::string(arguments[Format]) == "solids";
    if ((count != Count && !makes_solids) || !channel() || plugin_socket() < 0) return 2;
    end_with_parent(arguments[Parent]);
    const rlimit no_core_file{0, 0};
    setrlimit(RLIMIT_CORE, &no_core_file);
    std::ios::sync_with_stdio(false);
    Message::DefaultMessenger()->RemovePrinters(STANDARD_TYPE(Message_Printer));
    try {
        if (makes_solids) std::_Exit(serve_solids(std::atof(arguments[UNCERTAINTY])));
        convert(arguments);
    } catch (const Standard_OutOfMemory &) {
        refuse("out of memory");
    } catch (const std::bad_alloc &) {
        refuse("out of memory");
    } catch (const Standard_Failure &failure) {
        refuse("OpenCASCADE failed on it: " + describe(failure));
    } catch (const std::exception &failure) {
        refuse(std::string("OpenCASCADE failed on it: ") + failure.what());
    }
}
