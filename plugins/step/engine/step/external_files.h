// Gets the files that a STEP file refers to from the plugin, so that the host approves of each and decodes
// its text.
#pragma once

#include <cstring>
#include <sstream>

#include <StepSelect_WorkLibrary.hxx>

#include "../records.h"
#include "checks.h"

// A request is a path that ends in a NUL. The answer is the length of the text, which is 0 for a refusal, and
// the text.
class ExternalFiles : public StepSelect_WorkLibrary {
public:
    static inline int requests = 0;

    int ReadFile(const char *const path, Handle(Interface_InterfaceModel) &model,
                 const Handle(Interface_Protocol) &protocol) const override {
        requests++;
        std::istringstream text(request(path));
        const int status = ReadStream(path, text, model, protocol);
        if (status == 0) check_cycles(model);
        return status;
    }

private:
    static std::string request(const char *path) {
        const ssize_t path_bytes = std::strlen(path) + 1;
        uint64_t length = 0;
        if (write(plugin_socket(), path, path_bytes) == path_bytes && receive(&length, sizeof length) &&
            length > 0)
            if (std::string text(length, 0); receive(text.data(), length)) return text;
        refuse(std::string("it needs the file ") + path + ", which is not beside it or cannot be read");
    }

    static bool receive(void *buffer, size_t length) {
        for (size_t done = 0; done < length;) {
            const ssize_t more = read(plugin_socket(), static_cast<char *>(buffer) + done,
                                      std::min<size_t>(length - done, 1 << 20));
            if (more <= 0) return false;
            done += more;
        }
        return true;
    }
};
