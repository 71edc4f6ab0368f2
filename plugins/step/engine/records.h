// What the engine tells the plugin: tagged records in this machine's byte order. src/records.rs reads them.
#pragma once

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

#include <unistd.h>

enum class Tag : char {
    Alive = 'A',
    Unit = 'U',
    Warning = 'W',
    Product = 'P',
    Body = 'B',
    Component = 'C',
    Error = 'E',
    End = 'Z'
};

// Takes a standard stream for ourselves, because OpenCASCADE prints there too. Returns its new descriptor, or
// -1.
inline int take_over(FILE *stream) {
    const int own = dup(fileno(stream));
    return freopen("/dev/null", "w", stream) ? own : -1;
}

// Records go to what was standard output.
inline FILE *channel() {
    static FILE *const own = fdopen(take_over(stdout), "wb");
    return own;
}

// Requests for files go to what was standard error, which is a socket.
inline int plugin_socket() {
    static const int own = take_over(stderr);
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
