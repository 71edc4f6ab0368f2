// Has the plugin, and so the host, approve of each external STEP file before OpenCASCADE opens it.
#pragma once

#include <cstdio>
#include <cstring>
#include <string>

#include <unistd.h>

#include <STEPCAFControl_Controller.hxx>
#include <StepSelect_WorkLibrary.hxx>

#include "records.h"

// Standard error is a socket. A question is a path that ends in a NUL, and the answer is one byte: 1 for yes.
class Gate : public StepSelect_WorkLibrary {
public:
    static inline int questions = 0;

    // OpenCASCADE reads an external file with the library of the controller that is recorded for "STEP".
    static void install() {
        struct Controller : STEPCAFControl_Controller {
            Controller() { myAdaptorLibrary = new Gate; }
            DEFINE_STANDARD_RTTI_INLINE(Controller, STEPCAFControl_Controller)
        };
        STEPCAFControl_Controller::Init();
        Handle(XSControl_Controller)(new Controller)->AutoRecord();
    }

    Standard_Integer ReadFile(const char *const path, Handle(Interface_InterfaceModel) &model, const Handle(Interface_Protocol) &protocol) const override {
        const ssize_t length = std::strlen(path) + 1;
        char answer = 0;
        questions++;
        if (write(socket, path, length) != length || read(socket, &answer, 1) != 1 || answer != 1)
            refuse(std::string("it needs the file ") + path + ", which is not beside it or cannot be read");
        return StepSelect_WorkLibrary::ReadFile(path, model, protocol);
    }

private:
    // Taken for ourselves before `main`, because OpenCASCADE prints there too.
    static inline const int socket = [] {
        const int own = dup(STDERR_FILENO);
        return freopen("/dev/null", "w", stderr) ? own : -1;
    }();
};
