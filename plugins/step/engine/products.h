// Walks the document's assemblies, and sends each product: its bodies, then its components.
//
// A product is sent once for each colouring that its instances give it, and so mostly once.
#pragma once

#include <deque>
#include <tuple>

#include <Quantity_ColorRGBA.hxx>
#include <TDataStd_Name.hxx>
#include <XCAFDoc_ColorTool.hxx>
#include <XCAFDoc_Volume.hxx>

#include "bodies.h"
#include "document.h"
#include "versions.h"

class Products {
public:
    Products(const Document &document, Tolerance tolerance)
        : document(document), color_tool(XCAFDoc_DocumentTool::ColorTool(document.xcaf->Main())),
          tolerance(tolerance) {
        XCAFDoc_DocumentTool::ShapeTool(document.xcaf->Main())->GetFreeShapes(tops);
        for (size_t at = 0; at < document.instance_colors.size(); at++)
            for (const auto &component : document.instance_colors[at].path)
                colors_by_component.emplace(key_of(component), at);
    }

    void send_tree() {
        for (const auto &top : tops) send_product(product_for(top, {}));
    }

    // Sends everything as one product.
    void send_flattened() {
        Product whole;
        Shapes shapes;
        for (const auto &top : tops) shapes.push_back(gather(top, {}, {}, true, whole));
        whole.shape = compound(shapes);
        send_product(whole);
    }

private:
    using Tool = XCAFDoc_ShapeTool;
    using LabelKey = std::pair<int, int>;

    struct Product {
        std::string name;
        double volume = NAN;
        TopoDS_Shape shape;
        Faces faces;
        std::vector<std::pair<Product *, TopLoc_Location>> components;
        // How many were sent before it.
        std::optional<uint32_t> number;
    };

    // What the instances above a product say of its colours.
    struct Styling {
        // For faces with no other colour.
        Color inherited{};
        // The colour of this very instance, which hides those of the product and its solids.
        Color instance{};
        // For some of the document's instance colours, how many components of the path have been passed.
        std::map<size_t, size_t> progress;

        bool operator<(const Styling &other) const {
            return std::tie(inherited, instance, progress) <
                   std::tie(other.inherited, other.instance, other.progress);
        }
    };

    // Products are children of one label, and components are children of products.
    static LabelKey key_of(const TDF_Label &label) { return {label.Father().Tag(), label.Tag()}; }

    static std::string name_of(const TDF_Label &label) {
        Handle(TDataStd_Name) name;
        return label.FindAttribute(TDataStd_Name::GetID(), name)
                   ? TCollection_AsciiString(name->Get()).ToCString()
                   : "";
    }

    Color color_of(const TDF_Label &label) const {
        Quantity_ColorRGBA color;
        const bool has_color = color_tool->GetColor(label, XCAFDoc_ColorSurf, color) ||
                               color_tool->GetColor(label, XCAFDoc_ColorGen, color);
        return has_color ? to_color(color.GetRGB(), color.Alpha()) : Color{};
    }

    Product &product_for(const TDF_Label &label, const Styling &styling) {
        Product *&known = by_styling[{key_of(label), styling}];
        if (known) return *known;
        Product product;
        product.name = name_of(label);
        XCAFDoc_Volume::Get(label, product.volume);
        product.shape = gather(label, {}, styling, false, product);

        std::vector<Color> colors;
        std::vector<Product *> components;
        for (const auto &face : all(product.shape, TopAbs_FACE)) colors.push_back(product.faces[face].color);
        for (const auto &component : product.components) components.push_back(component.first);
        Product *&same = by_looks[{key_of(label), colors, components}];
        if (!same) same = &products.emplace_back(std::move(product));
        return *(known = same);
    }

    // The styling within a component. One that is only a piece of its product is no instance of its own.
    Styling enter(const TDF_Label &component, Styling styling, bool is_piece) const {
        if (is_piece) {
            styling.inherited = first_color(color_of(component), styling.inherited);
        } else {
            styling.inherited = first_color(styling.instance, styling.inherited);
            styling.instance = color_of(component);
        }
        // A longer path is set by a higher assembly, which has the last word.
        size_t longest = 0;
        for (auto [entry, end] = colors_by_component.equal_range(key_of(component)); entry != end; ++entry) {
            const InstanceColor &given = document.instance_colors[entry->second];
            if (++styling.progress[entry->second] < given.path.size() || !given.faces.empty()) continue;
            styling.progress.erase(entry->second);
            if (given.path.size() >= longest)
                std::tie(styling.instance, longest) = std::pair(given.color, given.path.size());
        }
        return styling;
    }

    // Returns the product's own shapes under a label, grouped as in the file, and notes its components.
    // Nameless members are pieces of their product: a part with datum curves arrives as an assembly of them.
    TopoDS_Shape gather(const TDF_Label &label, const TopLoc_Location &location, Styling styling,
                        bool flattens, Product &product) {
        Shapes shapes;
        if (TDF_Label part; Tool::GetReferredShape(label, part)) {
            const TopLoc_Location placed = location * Tool::GetLocation(label);
            const bool is_piece = flattens || name_of(part).empty();
            styling = enter(label, styling, is_piece);
            if (is_piece) return gather(part, placed, styling, flattens, product);
            product.components.emplace_back(&product_for(part, styling), placed);
            return compound({});
        }
        styling.inherited = first_color(color_of(label), styling.inherited);
        if (Labels members; Tool::GetComponents(label, members)) {
            for (const auto &member : members)
                shapes.push_back(gather(member, location, styling, flattens, product));
        } else if (const TopoDS_Shape shape = Tool::GetShape(label); !shape.IsNull()) {
            shapes.push_back(shape.Moved(location));
            describe_faces(label, location, styling, product.faces);
        }
        return compound(shapes);
    }

    // Colours are painted from the least particular to the most: product, solid, instance, face, face of an
    // instance.
    void describe_faces(const TDF_Label &label, const TopLoc_Location &location, const Styling &styling,
                        Faces &faces) const {
        const TopoDS_Shape shape = Tool::GetShape(label).Moved(location);
        Labels pieces;
        Tool::GetSubShapes(label, pieces);
        const auto paint_pieces = [&](TopAbs_ShapeEnum type) {
            for (const auto &own : pieces)
                if (const TopoDS_Shape piece = Tool::GetShape(own);
                    !piece.IsNull() && piece.ShapeType() == type)
                    faces.paint(piece.Moved(location), color_of(own));
        };
        const auto paint_within_instance = [&](bool is_for_face) {
            for (const auto &[at, passed] : styling.progress)
                if (const auto &given = document.instance_colors[at];
                    passed == given.path.size() && given.is_for_face == is_for_face)
                    for (const auto &face : all(shape, TopAbs_FACE))
                        if (given.faces.count(id_of(face))) faces.paint(face, given.color);
        };
        for (const auto &face : all(shape, TopAbs_FACE))
            if (const auto known = document.faces.find(id_of(face)); known != document.faces.end())
                faces[face] = known->second;
        faces.paint(shape, styling.inherited);
        for (const auto type : {TopAbs_COMPOUND, TopAbs_COMPSOLID, TopAbs_SOLID, TopAbs_SHELL})
            paint_pieces(type);
        faces.paint(shape, styling.instance);
        paint_within_instance(false);
        paint_pieces(TopAbs_FACE);
        paint_within_instance(true);
    }

    uint32_t send_product(Product &product) {
        if (product.number) return *product.number;
        product.number = sent++;
        send(Tag::Product, product.name, product.volume);
        send_bodies(product.shape, product.faces, tolerance);
        for (const auto &[component, location] : product.components) {
            std::array<double, 12> rows;
            for (int at = 0; at < 12; at++)
                rows[at] = location.Transformation().Value(at / 4 + 1, at % 4 + 1);
            const uint32_t number = send_product(*component);
            send(Tag::Component, *product.number, number, rows);
        }
        return *product.number;
    }

    const Document &document;
    Handle(XCAFDoc_ColorTool) color_tool;
    Tolerance tolerance;
    Labels tops;
    std::multimap<LabelKey, size_t> colors_by_component;
    std::deque<Product> products;
    std::map<std::pair<LabelKey, Styling>, Product *> by_styling;
    std::map<std::tuple<LabelKey, std::vector<Color>, std::vector<Product *>>, Product *> by_looks;
    uint32_t sent = 0;
};
