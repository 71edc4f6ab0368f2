// Each request is one try at one part. The answer is its text in each of its places and then `End`, or an
// `Error`.

#include "serve.h"

#include <csignal>
#include <optional>

#include <sys/time.h>

#include <BRepBuilderAPI_Copy.hxx>
#include <BRepTools.hxx>
#include <ShapeCustom.hxx>
#include <ShapeUpgrade_ShapeDivideClosed.hxx>
#include <ShapeUpgrade_UnifySameDomain.hxx>

#include "../records.h"
#include "../versions.h"
#include "booleans.h"
#include "checks.h"
#include "exchange.h"

// Has SIGPROF end this process once it has used so many more seconds of processor; 0 for never.
static void allow_seconds(double seconds) {
    itimerval timer{};
    timer.it_value = {time_t(seconds), suseconds_t(std::ceil(std::fmod(seconds, 1) * 999'999))};
    setitimer(ITIMER_PROF, &timer, nullptr);
}

// Why some work failed, if it did.
template <typename Work> static std::optional<std::string> failure_of(Work work) {
    try {
        work();
        return {};
    } catch (const Standard_Failure &failure) {
        return "OpenCASCADE failed with " + describe(failure);
    } catch (const std::exception &failure) {
        return failure.what();
    }
}

// A copy in which neighbours on one surface are one face.
static TopoDS_Shape merged(const TopoDS_Shape &shape) {
    Shapes solids;
    for (const auto &solid : all(shape, TopAbs_SOLID)) {
        ShapeUpgrade_UnifySameDomain merging(BRepBuilderAPI_Copy(solid).Shape(), true, true, false);
        merging.Build();
        solids.push_back(merging.Shape());
    }
    return compound(solids);
}

// A copy without what readers most often get wrong: swept surfaces, and faces that close on themselves.
static TopoDS_Shape simplified(const TopoDS_Shape &shape) {
    ShapeUpgrade_ShapeDivideClosed dividing(
        ShapeCustom::ConvertToBSpline(BRepBuilderAPI_Copy(shape).Shape(), true, true, true));
    dividing.Perform();
    return dividing.Result();
}

static void answer(Request &request) {
    const double seconds = request.number();
    allow_seconds(seconds);
    const Method method{request.number(), request.flag()};
    const Format format = request.choice<Format>();
    const VolumeRange volume{request.number(), request.number()};
    const auto places = request.list([&] { return request.matrix(); });
    TopoDS_Shape evaluated = read_formula(request, method);
    // Where solids only touch, they leave lines and points within each other's faces.
    BRepTools::RemoveInternals(evaluated, true);

    TopoDS_Shape part;
    std::string first_text;
    const auto write = [&](const TopoDS_Shape &shape) {
        part = shape;
        first_text = text_of(moved(part, places.at(0)), format);
        check(shape_of(first_text, format), volume);
    };
    const auto accept = [&](const TopoDS_Shape &shape) {
        check(shape, volume);
        const TopoDS_Shape solids = compound(all(shape, TopAbs_SOLID));
        const auto fault = failure_of([&] { write(solids); });
        if (fault && failure_of([&] { write(simplified(solids)); }))
            throw Failure("once written and read back, " + *fault);
    };
    if (failure_of([&] { accept(merged(evaluated)); })) accept(evaluated);
    for (size_t at = 0; at < places.size(); at++) {
        allow_seconds(seconds);
        const std::string text = at == 0 ? first_text : text_of(moved(part, places[at]), format);
        send(Tag::Body, text);
    }
}

int serve_solids(double uncertainty) {
    std::signal(SIGPROF, SIG_DFL);
    set_up_writers(uncertainty);
    send(Tag::Alive);
    for (Request request; request.receive();) {
        const auto failure = failure_of([&] { answer(request); });
        allow_seconds(0);
        failure ? send(Tag::Error, *failure) : send(Tag::End);
    }
    return 0;
}
