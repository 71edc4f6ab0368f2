// Evaluates a part's formula.
#pragma once

#include <BRepAlgoAPI_BooleanOperation.hxx>
#include <NCollection_List.hxx>

#include "primitives.h"

// One way to go about the booleans.
struct Method {
    // Faces that are closer than this count as one.
    double fuzz;
    bool takes_one_tool_at_a_time;
};

inline bool is_empty(const TopoDS_Shape &shape) { return !TopExp_Explorer(shape, TopAbs_SOLID).More(); }

// The first operand, joined with each of the others.
inline TopoDS_Shape combine(BOPAlgo_Operation operation, const Shapes &operands, const Method &method) {
    Shapes solid;
    for (const auto &operand : operands) {
        if (!is_empty(operand)) solid.push_back(operand);
        else if (operation == BOPAlgo_COMMON || (operation == BOPAlgo_CUT && solid.empty())) return operand;
    }
    TopoDS_Shape result = solid.empty() ? compound({}) : solid.front();
    for (size_t next = 1; next < solid.size() && !is_empty(result);) {
        NCollection_List<TopoDS_Shape> arguments, tools;
        arguments.Append(result);
        do tools.Append(solid[next++]);
        while (next < solid.size() && !method.takes_one_tool_at_a_time);
        BRepAlgoAPI_BooleanOperation boolean;
        boolean.SetOperation(operation);
        boolean.SetArguments(arguments);
        boolean.SetTools(tools);
        boolean.SetFuzzyValue(method.fuzz);
        boolean.SetNonDestructive(true);
        boolean.SetToFillHistory(false);
        boolean.Build();
        if (boolean.HasErrors()) throw Failure("a boolean operation failed");
        result = boolean.Shape();
    }
    return result;
}

// The steps are in postfix order: an operand, or an operator and the number of results that it joins.
inline TopoDS_Shape read_formula(Request &request, const Method &method) {
    enum class Step { Operand, Union, Intersect, Subtract, ExclusiveOr };
    Shapes results;
    for (int left = request.integer(); left > 0; left--) {
        const Step step = request.choice<Step>();
        if (step == Step::Operand) {
            results.push_back(read_operand(request));
            continue;
        }
        Shapes operands(results.end() - request.integer(), results.end());
        results.resize(results.size() - operands.size());
        if (step == Step::ExclusiveOr)
            operands = {combine(BOPAlgo_CUT, operands, method),
                        combine(BOPAlgo_CUT, {operands[1], operands[0]}, method)};
        const BOPAlgo_Operation operation = step == Step::Intersect  ? BOPAlgo_COMMON
                                            : step == Step::Subtract ? BOPAlgo_CUT
                                                                     : BOPAlgo_FUSE;
        results.push_back(combine(operation, operands, method));
    }
    return compound(results);
}
