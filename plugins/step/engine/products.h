// Walks the document's assemblies, and sends each product once: its bodies, then its components.
#pragma once

#include <cmath>

#include <Quantity_Color.hxx>
#include <TDF_LabelIntegerMap.hxx>
#include <TDF_LabelSequence.hxx>
#include <TDataStd_Name.hxx>
#include <XCAFDoc_ColorTool.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>
#include <XCAFDoc_Volume.hxx>

#include "bodies.h"

class Products {
public:
    Products(const TDF_Label &main, Tolerance tolerance) : color_tool(XCAFDoc_DocumentTool::ColorTool(main)), tolerance(tolerance) {}

    // Sends some shapes as one product, with every assembly among them flattened.
    void send_as_one(const TDF_LabelSequence &labels) {
        Content content;
        for (const auto &label : labels) gather(label, {}, {}, true, content);
        send_content("", NAN, content);
    }

    // Returns the product's number, which counts the products sent before it.
    uint32_t send_product(const TDF_Label &label) {
        if (numbers.IsBound(label)) return numbers.Find(label);
        const uint32_t number = numbers.Extent();
        numbers.Bind(label, number);
        Content content;
        gather(label, {}, {}, false, content);
        double volume = NAN;
        XCAFDoc_Volume::Get(label, volume);
        send_content(name_of(label), volume, content);
        for (const auto &[part, location] : content.components) {
            std::array<double, 12> rows;
            for (int at = 0; at < 12; at++) rows[at] = location.Transformation().Value(at / 4 + 1, at % 4 + 1);
            const uint32_t component = send_product(part);
            send(Tag::Component, number, component, rows);
        }
        return number;
    }

private:
    using Shapes = XCAFDoc_ShapeTool;

    struct Content {
        std::vector<TopoDS_Shape> shapes;
        Colors colors;
        std::vector<std::pair<TDF_Label, TopLoc_Location>> components;
    };

    static std::string name_of(const TDF_Label &label) {
        Handle(TDataStd_Name) name;
        return label.FindAttribute(TDataStd_Name::GetID(), name) ? TCollection_AsciiString(name->Get()).ToCString() : "";
    }

    Color color_of(const TDF_Label &label, Color otherwise) const {
        Quantity_Color color;
        if (!color_tool->GetColor(label, XCAFDoc_ColorSurf, color) && !color_tool->GetColor(label, XCAFDoc_ColorGen, color))
            return otherwise;
        double r, g, b;
        color.Values(r, g, b, Quantity_TOC_sRGB);
        return {uint8_t(std::lround(255 * r)), uint8_t(std::lround(255 * g)), uint8_t(std::lround(255 * b)), 255};
    }

    // Nameless members are pieces of their product: a part with datum curves arrives as an assembly of them.
    void gather(const TDF_Label &label, const TopLoc_Location &location, Color color, bool flattens, Content &content) const {
        color = color_of(label, color);
        TDF_LabelSequence children;
        if (TDF_Label part; Shapes::GetReferredShape(label, part)) {
            const TopLoc_Location placed = location * Shapes::GetLocation(label);
            if (flattens || name_of(part).empty()) gather(part, placed, color, flattens, content);
            else content.components.emplace_back(part, placed);
        } else if (Shapes::GetComponents(label, children)) {
            for (const auto &child : children) gather(child, location, color, flattens, content);
        } else if (const TopoDS_Shape shape = Shapes::GetShape(label); !shape.IsNull()) {
            content.shapes.push_back(shape.Moved(location));
            paint(content.shapes.back(), color, content.colors);
            // The smaller piece is painted later, so a face's colour wins over its solid's.
            Shapes::GetSubShapes(label, children);
            for (int type = TopAbs_COMPOUND; type <= TopAbs_FACE; type++)
                for (const auto &child : children)
                    if (const TopoDS_Shape piece = Shapes::GetShape(child); !piece.IsNull() && piece.ShapeType() == type)
                        if (const Color own = color_of(child, {}); own[3]) paint(piece.Moved(location), own, content.colors);
        }
    }

    void send_content(const std::string &name, double volume, Content &content) const {
        send(Tag::Product, name, volume);
        send_bodies(compound(content.shapes), content.colors, tolerance);
    }

    Handle(XCAFDoc_ColorTool) color_tool;
    Tolerance tolerance;
    TDF_LabelIntegerMap numbers;
};
