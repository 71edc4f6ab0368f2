// Joins loose faces, which is all that most IGES files have, into solids.
//
// Where parts touch, four faces meet at an edge, and sewing them all at once pairs the wrong ones. So faces
// that close by themselves are sewn by themselves: first those that the file groups, then those that it lists
// in a row.
#pragma once

#include <random>

#include <BRepBuilderAPI_Sewing.hxx>
#include <ShapeFix_Solid.hxx>
#include <TopoDS_Iterator.hxx>
#include <TopoDS_Shell.hxx>
#include <TopoDS_Solid.hxx>

#include "faces.h"
#include "records.h"

class SewnFaces {
public:
    Shapes solids, open_surfaces;

    // Sews the exact faces of a shape that are in no solid.
    SewnFaces(const TopoDS_Shape &shape, Faces &faces) : faces(faces) {
        const Shapes rest = sew_groups(shape, all(shape, TopAbs_FACE, TopAbs_SOLID).size());
        if (!rest.empty()) sew_parts(rest, sew(rest));
    }

private:
    using Sewing = Handle(BRepBuilderAPI_Sewing);

    static Sewing sew_across(const Shapes &loose, double gap, bool is_non_manifold) {
        const Sewing sewing = new BRepBuilderAPI_Sewing(gap, true, true, true, is_non_manifold);
        for (const auto &face : loose) sewing->Add(face);
        sewing->Perform();
        send(Tag::Alive);
        return sewing;
    }

    // Sews across the smallest gap that closes the faces, or else across the one that leaves the fewest edges
    // free.
    static Sewing sew(const Shapes &loose) {
        const double size = diagonal_of(compound(loose));
        Sewing best;
        for (double gap : {1e-6, 1e-5, 1e-4, 1e-3}) {
            const Sewing sewing = sew_across(loose, gap * size, false);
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
        const Sewing sewing = sew(loose);
        if (sewing->NbFreeEdges() > 0) return loose;
        sew_parts(loose, sewing);
        return {};
    }

    // Takes the sewing of some faces as it is, unless parts among them touch.
    void sew_parts(const Shapes &loose, const Sewing &whole) {
        const Sewing branching = sew_across(loose, whole->Tolerance(), true);
        if (branching->NbMultipleEdges() == 0) return accept(loose, whole);
        const std::vector<Shapes> runs = closed_runs(loose, branching);
        if (runs.size() == 1) return accept(loose, whole);
        for (const auto &run : runs) accept(run, sew(run));
    }

    // Cuts out each run of faces that uses every edge an even number of times; the faces that are left come
    // last. Each edge gets a random key, so a run is closed when the XOR of all keys so far returns to an
    // earlier value.
    static std::vector<Shapes> closed_runs(const Shapes &loose, const Sewing &sewing) {
        NCollection_DataMap<TopoDS_Shape, uint64_t, TopTools_ShapeMapHasher> keys;
        std::mt19937_64 random;
        std::vector<Shapes> runs;
        Shapes pending;
        std::map<uint64_t, size_t> length_at{{0, 0}};
        std::vector<uint64_t> sums{0};
        for (const auto &face : loose) {
            uint64_t sum = sums.back();
            for (const auto &edge : all(sewing->Modified(face), TopAbs_EDGE))
                if (!BRep_Tool::Degenerated(TopoDS::Edge(edge)))
                    sum ^= keys.IsBound(edge) ? keys.Find(edge) : *keys.Bound(edge, random());
            const auto [earlier, is_new] = length_at.emplace(sum, pending.size() + 1);
            pending.push_back(face);
            if (is_new) {
                sums.push_back(sum);
                continue;
            }
            const size_t start = earlier->second;
            runs.emplace_back(pending.begin() + start, pending.end());
            pending.resize(start);
            for (; sums.size() > start + 1; sums.pop_back()) length_at.erase(sums.back());
        }
        if (!pending.empty()) runs.push_back(pending);
        return runs;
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
