// What the engine tells the plugin: tagged records in this machine's byte order. src/records.rs reads them.
#pragma once

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

#include <unistd.h>

enum class Tag : char { Alive = 'A', Unit = 'U', Warning = 'W', Product = 'P', Body = 'B', Component = 'C', Error = 'E', End = 'Z' };

// Standard output, taken for ourselves, because OpenCASCADE prints there too.
inline FILE *channel() {
    static FILE *const own = [] {
        FILE *file = fdopen(dup(STDOUT_FILENO), "wb");
        return freopen("/dev/null", "w", stdout) ? file : nullptr;
    }();
    return own;
}

template <typename T> void put(const T &value) { fwrite(&value, sizeof value, 1, channel()); }

template <typename T> void put(const std::vector<T> &values) {
    put(uint64_t{values.size()});
    fwrite(values.data(), sizeof(T), values.size(), channel());
}

inline void put(const std::string &text) { put(std::vector<char>(text.begin(), text.end())); }

template <typename... Fields> void send(Tag tag, const Fields &...fields) {
    put(tag);
    (put(fields), ...);
    fflush(channel());
}

[[noreturn]] inline void refuse(const std::string &cause) {
    send(Tag::Error, cause);
    std::_Exit(1);
}
