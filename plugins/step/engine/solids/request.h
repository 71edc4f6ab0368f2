// What the plugin asks for: a count, and so many numbers, in this machine's byte order.
// src/write/request writes them.
#pragma once

#include <cstdint>
#include <cstdio>
#include <stdexcept>
#include <vector>

#include <gp_GTrsf.hxx>
#include <gp_Pnt.hxx>

// Why a try gave no solid. The words end up in a warning.
struct Failure : std::runtime_error {
    using std::runtime_error::runtime_error;
};

class Request {
public:
    // Takes the next from standard input. Returns false at its end.
    bool receive() {
        uint64_t count;
        if (fread(&count, sizeof count, 1, stdin) != 1) return false;
        numbers.resize(count);
        next = 0;
        return fread(numbers.data(), sizeof(double), count, stdin) == count;
    }

    double number() { return numbers.at(next++); }
    int integer() { return int(number()); }
    bool flag() { return number() != 0; }
    template <typename Enum> Enum choice() { return Enum(integer()); }

    gp_XYZ xyz() {
        const double x = number(), y = number(), z = number();
        return {x, y, z};
    }

    // A count, and so many of what `item` reads.
    template <typename Item> auto list(Item item) {
        std::vector<decltype(item())> items;
        for (int left = integer(); left > 0; left--) items.push_back(item());
        return items;
    }

    // Three axes and an origin.
    gp_GTrsf matrix() {
        const gp_XYZ x = xyz(), y = xyz(), z = xyz(), origin = xyz();
        return {gp_Mat(x, y, z), origin};
    }

private:
    std::vector<double> numbers;
    size_t next = 0;
};
