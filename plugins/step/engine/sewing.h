// Joins loose faces, which is all that most IGES files have, into solids.
//
// Where parts touch, four faces meet at an edge, and sewing them all at once pairs the wrong ones. So faces
// that close by themselves are sewn by themselves: first those that the file groups, then those that it lists
// in a row.
#pragma once

#include <BRepBuilderAPI_Sewing.hxx>
#include <ShapeFix_Solid.hxx>
#include <TopoDS_Iterator.hxx>
#include <TopoDS_Shell.hxx>
#include <TopoDS_Solid.hxx>

#include "edge_keys.h"
#include "faces.h"
#include "records.h"

class SewnFaces {
public:
    Shapes solids, open_surfaces;

    // Sews the exact faces of a shape that are in no solid.
    SewnFaces(const TopoDS_Shape &shape, Faces &faces) : faces(faces) {
        const Shapes rest = sew_runs(sew_groups(shape, all(shape, TopAbs_FACE, TopAbs_SOLID).size()));
        if (!rest.empty()) accept(rest, sew(rest));
    }

private:
    using Sewing = Handle(BRepBuilderAPI_Sewing);

    // Sews across the smallest gap that closes the faces, or else leaves the fewest edges free.
    static Sewing sew(const Shapes &loose) {
        const double size = diagonal_of(compound(loose));
        Sewing best;
        for (double gap : {1e-6, 1e-5, 1e-4, 1e-3}) {
            const Sewing sewing = new BRepBuilderAPI_Sewing(gap * size);
            for (const auto &face : loose) sewing->Add(face);
            sewing->Perform();
            send(Tag::Alive);
            if (!best || sewing->NbFreeEdges() < best->NbFreeEdges()) best = sewing;
            if (best->NbFreeEdges() == 0) break;
        }
        return best;
    }

    // Sews each group that closes, the innermost first, and returns the faces that are left.
    Shapes sew_groups(const TopoDS_Shape &shape, size_t total) {
        if (shape.ShapeType() == TopAbs_FACE) return is_tessellated(shape) ? Shapes{} : Shapes{shape};
        if (shape.ShapeType() != TopAbs_COMPOUND && shape.ShapeType() != TopAbs_SHELL) return {};
        Shapes loose;
        int sources = 0;
        for (TopoDS_Iterator member(shape); member.More(); member.Next()) {
            const Shapes left = sew_groups(member.Value(), total);
            sources += !left.empty();
            append(loose, left);
        }
        if (sources < 2 || loose.size() == total) return loose;
        loose = sew_runs(loose);
        return loose.empty() || sew_if_closed(loose) ? Shapes{} : loose;
    }

    // If parts touch, sews each run of faces that closes. Returns the faces that are left.
    // A run may be closed when the XOR of the keys so far returns to an earlier value.
    Shapes sew_runs(const Shapes &loose) {
        const EdgeKeys keys(loose);
        if (!keys.has_branch) return loose;
        Shapes pending;
        // The XOR of each beginning of `pending`, and the other way round.
        std::vector<uint64_t> sums{0};
        std::map<uint64_t, size_t> length_for{{0, 0}};
        for (size_t at = 0; at < loose.size(); at++) {
            const uint64_t sum = sums.back() ^ keys.of_face[at];
            pending.push_back(loose[at]);
            const auto earlier = length_for.find(sum);
            if (earlier != length_for.end() &&
                sew_if_closed({pending.begin() + earlier->second, pending.end()})) {
                pending.resize(earlier->second);
                for (; sums.size() > pending.size() + 1; sums.pop_back()) length_for.erase(sums.back());
            } else {
                sums.push_back(sum);
            }
            length_for[sum] = pending.size();
        }
        return pending;
    }

    bool sew_if_closed(const Shapes &loose) {
        const Sewing sewing = sew(loose);
        if (sewing->NbFreeEdges() == 0) accept(loose, sewing);
        return sewing->NbFreeEdges() == 0;
    }

    void accept(const Shapes &loose, const Sewing &sewing) {
        for (const auto &face : loose) faces.replace(face, sewing->Modified(face));
        const TopoDS_Shape sewn = sewing->SewedShape();
        // A lone face can be closed too, as a whole sphere is.
        Shapes shells;
        for (const auto &face : all(sewn, TopAbs_FACE, TopAbs_SHELL)) {
            TopoDS_Shell shell;
            BRep_Builder().MakeShell(shell);
            BRep_Builder().Add(shell, face);
            shells.push_back(shell);
        }
        append(shells, all(sewn, TopAbs_SHELL));
        for (const auto &shell : shells) {
            if (BRep_Tool::IsClosed(shell))
                solids.push_back(ShapeFix_Solid().SolidFromShell(TopoDS::Shell(shell)));
            else open_surfaces.push_back(shell);
        }
    }

    Faces &faces;
};
