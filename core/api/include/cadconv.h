/* The C interface of cadconv plugins. Generated from the `abi` module of cadconv-core; do not edit.
 *
 * Ownership: every pointer is a loan, and each side frees what it allocated. What a plugin passes is
 * copied before the call returns. What the host returns lasts until the plugin's own function returns,
 * except a part from `next_part`, which lasts until the next one is asked for.
 *
 * Growth: a struct that starts with `size` may gain fields at its end. Set `size` to its sizeof, and
 * leave zero whatever you do not use.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0 */

#ifndef CADCONV_H
#define CADCONV_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

/** A C string as a CadconvText. It evaluates its argument twice. */
#define CADCONV_TEXT(string) ((CadconvText){(string), strlen(string)})

/**
 * The object is a mesh, to be stored as a BoT.
 */
#define CADCONV_BODY_BOT 1

/**
 * The object is a mesh, to be stored as an NMG.
 */
#define CADCONV_BODY_NMG 2

/**
 * The object is a primitive in its stored form.
 */
#define CADCONV_BODY_PRIMITIVE 3

/**
 * The object is a combination.
 */
#define CADCONV_BODY_COMBINATION 4

/**
 * Beyond its edge a picture repeats.
 */
#define CADCONV_WRAP_REPEAT 0

/**
 * Beyond its edge a picture repeats, every second copy mirrored.
 */
#define CADCONV_WRAP_MIRROR 1

/**
 * Beyond its edge a picture has the colours of that edge.
 */
#define CADCONV_WRAP_CLAMP 2

/**
 * The alpha of a picture does not count.
 */
#define CADCONV_ALPHA_IGNORE 0

/**
 * The alpha of a picture multiplies the material's opacity.
 */
#define CADCONV_ALPHA_BLEND 1

/**
 * The surface is opaque where that product reaches `alpha_cutoff`, and else not there.
 */
#define CADCONV_ALPHA_MASK 2

/**
 * A picture is a PNG file.
 */
#define CADCONV_PICTURE_PNG 1

/**
 * A picture is a JPEG file.
 */
#define CADCONV_PICTURE_JPEG 2

/**
 * The version of this interface.
 */
#define CADCONV_ABI_VERSION 1

/**
 * A call succeeded.
 */
#define CADCONV_OK 0

/**
 * A call failed. A plugin that gets this from the host may simply return it.
 */
#define CADCONV_FAILED -1

/**
 * A call succeeded with nothing to show: a mesh had no face left, or an input is not of this format.
 */
#define CADCONV_NOTHING 1

/**
 * The exit status for a fault in the program, not in its input. The host's message then names the plugin.
 */
#define CADCONV_STATUS_BUG 70

/**
 * `add_object`: multiply a mesh by `--input-units`.
 */
#define CADCONV_SCALE 1

/**
 * `add_object`: merge a mesh's vertices within `--weld-tolerance`, and drop the faces that collapse.
 */
#define CADCONV_WELD 2

/**
 * `add_object`: split a mesh's edges at the vertices that lie on them.
 */
#define CADCONV_SPLIT_EDGES 4

/**
 * `add_object`: make a mesh's faces agree and face out of the solid.
 */
#define CADCONV_TURN_OUTWARD 8

/**
 * `add_object`: give a region the next ident and the material, or the next air code, as the flags say.
 */
#define CADCONV_NUMBER 16

/**
 * `free_name`: raise the last run of digits, or append `1`.
 */
#define CADCONV_CLASH_RAISE_DIGITS 0

/**
 * `free_name`: append `_1`, `_2` and so on.
 */
#define CADCONV_CLASH_UNDERSCORE 1

/**
 * `free_name`: append `.1`, `.2` and so on.
 */
#define CADCONV_CLASH_DOT 2

/**
 * `log`: something was dropped or guessed.
 */
#define CADCONV_LOG_WARNING 2

/**
 * `log`: progress, shown with `-v`.
 */
#define CADCONV_LOG_INFO 3

/**
 * `log`: detail, shown with `-vv`.
 */
#define CADCONV_LOG_DEBUG 4

/**
 * The file number of the conversion's output.
 */
#define CADCONV_MAIN_OUTPUT 0

/**
 * Bytes that need not be UTF-8 nor end in NUL.
 */
typedef struct CadconvText {
    /**
     * The first byte.
     */
    const char *data;
    /**
     * The number of bytes.
     */
    size_t len;
} CadconvText;

/**
 * Why a conversion stopped.
 */
typedef struct CadconvError {
    /**
     * `sizeof(CadconvError)`.
     */
    size_t size;
    /**
     * What is wrong.
     */
    struct CadconvText cause;
    /**
     * The file at fault; empty for the main one.
     */
    struct CadconvText file;
    /**
     * The line, counted from 1; or 0.
     */
    uint64_t line;
    /**
     * The byte offset, if `has_byte` is set.
     */
    uint64_t byte;
    /**
     * Not 0 if `byte` is meant.
     */
    uint8_t has_byte;
    /**
     * The exit status; 0 stands for 1.
     */
    uint8_t status;
    /**
     * Whose fault it is: 0 the input's, 1 the command line's, 2 the system's, 3 a limit's, 4 a bug.
     */
    uint64_t kind;
} CadconvError;

/**
 * An open input file.
 */
typedef struct CadconvInput {
    /**
     * `sizeof(CadconvInput)`.
     */
    size_t size;
    /**
     * Its path as the user gave it; `-` for standard input.
     */
    struct CadconvText path;
    /**
     * All of its content, after gzip.
     */
    struct CadconvText bytes;
    /**
     * The host's own number for it.
     */
    size_t handle;
} CadconvInput;

/**
 * An sRGB colour with opacity. An alpha of 0 stands for no colour at all.
 */
typedef struct CadconvColor {
    /**
     * Red, 0 to 255.
     */
    uint8_t r;
    /**
     * Green, 0 to 255.
     */
    uint8_t g;
    /**
     * Blue, 0 to 255.
     */
    uint8_t b;
    /**
     * 255 is opaque; 0 means that there is no colour.
     */
    uint8_t a;
} CadconvColor;
/**
 * No colour, for the faces or vertices of a partly coloured mesh.
 */
#define CadconvColor_NONE (CadconvColor){ .r = 0, .g = 0, .b = 0, .a = 0 }

/**
 * How a surface looks. With only its `size` set, it is opaque and has no colour.
 */
typedef struct CadconvMaterial {
    /**
     * `sizeof(CadconvMaterial)`.
     */
    size_t size;
    /**
     * Its colour, which multiplies the picture's. The alpha says only whether there is one.
     */
    struct CadconvColor color;
    /**
     * The host's number for the picture of its base colour, or 0. Texture coordinates start at its lower left.
     */
    uint32_t picture;
    /**
     * A `CADCONV_WRAP_` value for u.
     */
    uint8_t wrap_u;
    /**
     * A `CADCONV_WRAP_` value for v.
     */
    uint8_t wrap_v;
    /**
     * A `CADCONV_ALPHA_` value.
     */
    uint8_t alpha_mode;
    /**
     * Not 0 if `metalness` is known.
     */
    uint8_t has_metalness;
    /**
     * Not 0 if `roughness` is known.
     */
    uint8_t has_roughness;
    /**
     * From 0 for opaque to 1 for invisible.
     */
    double transparency;
    /**
     * From 0 to 1.
     */
    double metalness;
    /**
     * From 0 for a mirror to 1 for a matt surface.
     */
    double roughness;
    /**
     * For `CADCONV_ALPHA_MASK`.
     */
    double alpha_cutoff;
} CadconvMaterial;

/**
 * Faces, lines and points over shared vertices. Only `positions` and `corners` are usually needed.
 */
typedef struct CadconvMesh {
    /**
     * `sizeof(CadconvMesh)`.
     */
    size_t size;
    /**
     * x, y and z of each vertex.
     */
    const double *positions;
    /**
     * The number of vertices.
     */
    size_t position_count;
    /**
     * The vertex at each corner of each face, counter-clockwise seen from outside.
     */
    const uint32_t *corners;
    /**
     * The number of corners.
     */
    size_t corner_count;
    /**
     * The number of corners of each face. None means triangles, which is all that a writer gets.
     */
    const uint32_t *face_sizes;
    /**
     * 0 or the number of faces.
     */
    size_t face_size_count;
    /**
     * Ascending numbers of the faces that are holes, each in the nearest earlier face that is not one.
     */
    const uint32_t *holes;
    /**
     * The number of holes.
     */
    size_t hole_count;
    /**
     * The two vertices of each line segment.
     */
    const uint32_t *lines;
    /**
     * The number of segments.
     */
    size_t line_count;
    /**
     * Vertices that stand as points of their own.
     */
    const uint32_t *points;
    /**
     * The number of such points.
     */
    size_t point_count;
    /**
     * x, y and z of each normal: one for each vertex, unless `corner_normals` picks from them.
     */
    const double *normals;
    /**
     * The number of normals.
     */
    size_t normal_count;
    /**
     * For each corner its normal, or `UINT32_MAX`.
     */
    const uint32_t *corner_normals;
    /**
     * 0 or the number of corners.
     */
    size_t corner_normal_count;
    /**
     * Pairs of texture coordinates: one for each vertex, unless `corner_texcoords` picks from them.
     */
    const double *texcoords;
    /**
     * The number of pairs.
     */
    size_t texcoord_count;
    /**
     * For each corner its texture coordinates, or `UINT32_MAX`.
     */
    const uint32_t *corner_texcoords;
    /**
     * 0 or the number of corners.
     */
    size_t corner_texcoord_count;
    /**
     * The colour of each vertex.
     */
    const struct CadconvColor *vertex_colors;
    /**
     * 0 or the number of vertices.
     */
    size_t vertex_color_count;
    /**
     * The colour of each face.
     */
    const struct CadconvColor *face_colors;
    /**
     * 0 or the number of faces.
     */
    size_t face_color_count;
    /**
     * For each face its entry in `materials`, or `UINT32_MAX`.
     */
    const uint32_t *face_materials;
    /**
     * 0 or the number of faces.
     */
    size_t face_material_count;
    /**
     * The names of the materials.
     */
    const struct CadconvText *materials;
    /**
     * The number of materials.
     */
    size_t material_count;
    /**
     * What each of those names stands for. A material may have an empty name.
     */
    const struct CadconvMaterial *const *definitions;
    /**
     * 0 or the number of materials.
     */
    size_t definition_count;
} CadconvMesh;

/**
 * One attribute.
 */
typedef struct CadconvAttribute {
    /**
     * Its key.
     */
    struct CadconvText key;
    /**
     * Its value.
     */
    struct CadconvText value;
} CadconvAttribute;

/**
 * A named mesh: what a simple reader adds, and what a writer gets for each placed region.
 */
typedef struct CadconvPart {
    /**
     * `sizeof(CadconvPart)`.
     */
    size_t size;
    /**
     * Its name, or its path through the tree. A reader may leave it empty for the file's name.
     */
    struct CadconvText path;
    /**
     * Its shape.
     */
    const struct CadconvMesh *mesh;
    /**
     * Its own or inherited colour.
     */
    struct CadconvColor color;
    /**
     * The colour that the database's table gives its ident.
     */
    struct CadconvColor table_color;
    /**
     * Its own or inherited shader.
     */
    struct CadconvText shader;
    /**
     * The attributes of its region, such as `region_id`.
     */
    const struct CadconvAttribute *attributes;
    /**
     * The number of attributes.
     */
    size_t attribute_count;
    /**
     * For writers: the material of the faces that have none, made from the colours and the shader.
     */
    const struct CadconvMaterial *material;
    /**
     * For writers that hold `instances`: a number that all parts with the same mesh and material have, or 0 if
     * there may be no other. Only the first of them comes with the mesh; the rest have an empty one.
     */
    uint64_t shape;
    /**
     * For those writers: null, or 16 numbers row by row that take the mesh to the world. They may scale along
     * its axes and mirror, but never shear.
     */
    const double *matrix;
    /**
     * For those writers: for each name of the path, which member of the group above it is. This tells the
     * placements of one group apart.
     */
    const uint32_t *members;
    /**
     * The number of those entries. Any that is missing counts as 0.
     */
    size_t member_count;
} CadconvPart;

/**
 * One leaf of a combination.
 */
typedef struct CadconvMember {
    /**
     * The object placed.
     */
    struct CadconvText name;
    /**
     * Null, or 16 numbers row by row, for column vectors; the last divides the result.
     */
    const double *matrix;
} CadconvMember;

/**
 * One object of a database. Only the fields for its `body` are read.
 */
typedef struct CadconvObject {
    /**
     * `sizeof(CadconvObject)`.
     */
    size_t size;
    /**
     * Its name.
     */
    struct CadconvText name;
    /**
     * Its attributes. `region` set to `R` makes a combination a region.
     */
    const struct CadconvAttribute *attributes;
    /**
     * The number of attributes.
     */
    size_t attribute_count;
    /**
     * One of the `CADCONV_BODY_` values.
     */
    uint8_t body;
    /**
     * Not 0 if listings leave it out.
     */
    uint8_t hidden;
    /**
     * Mesh: 1 surface, 2 or 0 solid, 3 plate, 4 plate measured along the ray.
     */
    uint8_t mode;
    /**
     * Mesh: 1 or 0 unknown, 2 counter-clockwise, 3 clockwise.
     */
    uint8_t winding;
    /**
     * Primitive: its major type in a version 5 database.
     */
    uint8_t major;
    /**
     * Primitive: its minor type.
     */
    uint8_t minor;
    /**
     * Mesh: the faces.
     */
    const struct CadconvMesh *mesh;
    /**
     * Plate mesh: the thickness of each face.
     */
    const double *thicknesses;
    /**
     * 0 or the number of faces.
     */
    size_t thickness_count;
    /**
     * Plate mesh: 1 for each face whose thickness lies behind it, 0 for one centred on it.
     */
    const uint8_t *behind;
    /**
     * 0 or the number of faces.
     */
    size_t behind_count;
    /**
     * Primitive: its body as a version 5 database stores it, big-endian.
     */
    const uint8_t *bytes;
    /**
     * The number of bytes.
     */
    size_t byte_count;
    /**
     * Combination: its leaves, left to right.
     */
    const struct CadconvMember *members;
    /**
     * The number of members.
     */
    size_t member_count;
    /**
     * Combination: its tree in postfix order: 1 the next member, 2 union, 3 intersection,
     * 4 subtraction, 5 exclusive or, 6 complement. None means the union of all members.
     */
    const uint8_t *tokens;
    /**
     * The number of tokens.
     */
    size_t token_count;
} CadconvObject;

/**
 * A whole database.
 */
typedef struct CadconvModel {
    /**
     * `sizeof(CadconvModel)`.
     */
    size_t size;
    /**
     * Its own attributes, such as `title` and `units`.
     */
    const struct CadconvAttribute *attributes;
    /**
     * The number of attributes.
     */
    size_t attribute_count;
    /**
     * Its objects.
     */
    const struct CadconvObject *const *objects;
    /**
     * The number of objects.
     */
    size_t object_count;
} CadconvModel;

/**
 * The file of a picture.
 */
typedef struct CadconvPicture {
    /**
     * `sizeof(CadconvPicture)`.
     */
    size_t size;
    /**
     * A `CADCONV_PICTURE_` value.
     */
    uint32_t kind;
    /**
     * All of the file.
     */
    struct CadconvText bytes;
} CadconvPicture;

/**
 * What the host does for a plugin during one call. Any thread may use it until that call returns.
 */
typedef struct CadconvHost {
    /**
     * The host's `sizeof(CadconvHost)`. Check it before calling a function that a later release added.
     */
    size_t size;
    /**
     * `CADCONV_ABI_VERSION`.
     */
    uint32_t abi_version;
    /**
     * The most detailed level that `log` shows; 0 for none.
     */
    uint32_t log_level;
    /**
     * The host's own.
     */
    const void *context;
    /**
     * Prints a message at a `CADCONV_LOG_` level. It stays usable for the life of the process.
     */
    void (*log)(uint32_t level, struct CadconvText message);
    /**
     * Records why the conversion stops, and returns `CADCONV_FAILED`.
     */
    int (*fail)(const struct CadconvHost *host, const struct CadconvError *error);
    /**
     * Why the latest call that failed did so; null if none did.
     */
    const struct CadconvError *(*last_error)(const struct CadconvHost *host);
    /**
     * The value of a flag or operand by its long name, checked and with defaults applied; null if it
     * has none. A switch that is on is `1`. `index` counts through a repeated operand; for a unit, 0 gives
     * its length in millimetres and 1 its spelling.
     */
    const char *(*option)(const struct CadconvHost *host, struct CadconvText name, size_t index);
    /**
     * The value of a key of the `[limits]` table; 0 if there is no such key.
     */
    uint64_t (*limit)(const struct CadconvHost *host, struct CadconvText key);
    /**
     * Opens a file, or with an empty path the conversion's input. Null if that fails.
     */
    const struct CadconvInput *(*open)(const struct CadconvHost *host, struct CadconvText path);
    /**
     * Sets `text` to an input without byte-order mark or end padding, with UTF-16 made UTF-8 and
     * lone carriage returns made line feeds. It does not end in NUL.
     */
    int (*text)(const struct CadconvHost *host, const struct CadconvInput *input, struct CadconvText *text);
    /**
     * Says that part of an input has been read, to show progress and free memory. It stays readable.
     */
    void (*consumed)(const struct CadconvHost *host, const struct CadconvInput *input, struct CadconvText part);
    /**
     * Starts a further output and sets `file` to its number. All outputs appear together, or not at all.
     */
    int (*create)(const struct CadconvHost *host, struct CadconvText path, size_t *file);
    /**
     * Writes to an output, through a buffer.
     */
    int (*write)(const struct CadconvHost *host, size_t file, struct CadconvText bytes);
    /**
     * Moves to an offset of an output, even one that is a pipe, to fill in a count.
     */
    int (*seek)(const struct CadconvHost *host, size_t file, uint64_t offset);
    /**
     * Readers: adds a named mesh, which the host scales, welds, names, numbers and groups.
     */
    int (*add_part)(const struct CadconvHost *host, const struct CadconvPart *part);
    /**
     * Readers: adds an object under its exact name, in place of any that has it. `treatment` is a sum
     * of `CADCONV_SCALE` to `CADCONV_NUMBER`. An empty mesh is left out, with `CADCONV_NOTHING`.
     */
    int (*add_object)(const struct CadconvHost *host, const struct CadconvObject *object, uint32_t treatment);
    /**
     * Readers: sets an attribute of the database, such as `title`.
     */
    void (*set_attribute)(const struct CadconvHost *host, struct CadconvText key, struct CadconvText value);
    /**
     * Readers: a name from the file after `--strip`, with `/` made `_`.
     */
    struct CadconvText (*filter_name)(const struct CadconvHost *host, struct CadconvText name);
    /**
     * Readers: the name, or its first variant by a `CADCONV_CLASH_` rule that is not taken.
     */
    struct CadconvText (*free_name)(const struct CadconvHost *host, struct CadconvText name, uint32_t clash);
    /**
     * Readers: marks a name as taken before its object is added.
     */
    void (*reserve_name)(const struct CadconvHost *host, struct CadconvText name);
    /**
     * Writers: sets `part` to the next part, or to null after the last. The one before is freed.
     */
    int (*next_part)(const struct CadconvHost *host, const struct CadconvPart **part);
    /**
     * Writers: lends all the remaining parts at once, for a format that needs a count first.
     */
    int (*all_parts)(const struct CadconvHost *host, const struct CadconvPart *const **parts, size_t *count);
    /**
     * Writers that declare `takes = "objects"`: the database itself, meshes in stored form.
     * Readers: what it holds so far. Null if that fails.
     */
    const struct CadconvModel *(*model)(const struct CadconvHost *host);
    /**
     * Readers: sets `picture` to the number of the picture in the file `name`, which is looked for from the
     * folder of the file `named_in`. If it is missing, is no picture or has no place in the output, the host
     * warns and returns `CADCONV_NOTHING`.
     */
    int (*add_picture_file)(const struct CadconvHost *host,
                            struct CadconvText name,
                            struct CadconvText named_in,
                            uint32_t *picture);
    /**
     * Readers: the same for a picture within the input. `name` is for messages. The bytes may be left out unless
     * the option `to-pictures` is set.
     */
    int (*add_picture)(const struct CadconvHost *host,
                       struct CadconvText name,
                       struct CadconvText bytes,
                       uint32_t *picture);
    /**
     * Writers: the picture with a number. Null if that fails.
     */
    const struct CadconvPicture *(*picture)(const struct CadconvHost *host, uint32_t picture);
    /**
     * Writers: puts a picture into a file in the output's folder, and sets `name` to that file's. If the output
     * is a pipe, the host warns and returns `CADCONV_NOTHING`.
     */
    int (*write_picture)(const struct CadconvHost *host, uint32_t picture, struct CadconvText *name);
    /**
     * Asks whether the input may name a file, before a plugin looks for it or reads it by itself.
     */
    int (*admit)(const struct CadconvHost *host, struct CadconvText path);
    /**
     * Writers of trees: says how many of the parts are done, for the progress bar.
     */
    void (*progress)(const struct CadconvHost *host, uint64_t done, uint64_t total);
} CadconvHost;

/**
 * What a plugin offers. Its library exports `const CadconvPlugin *cadconv_plugin_NAME(void)`.
 *
 * Several calls may run at once on different threads, each with a host table of its own.
 */
typedef struct CadconvPlugin {
    /**
     * `sizeof(CadconvPlugin)`.
     */
    size_t size;
    /**
     * `CADCONV_ABI_VERSION`.
     */
    uint32_t abi_version;
    /**
     * The format, its flags and its commands, as TOML. See cadconv-plugins(7).
     */
    struct CadconvText declaration;
    /**
     * Returns `CADCONV_OK` if the input looks like this format, else `CADCONV_NOTHING`. May be null.
     */
    int (*recognize)(const struct CadconvHost *host);
    /**
     * Reads the input. Null if the declaration has no `[read]`.
     */
    int (*read)(const struct CadconvHost *host);
    /**
     * Writes the output. Null if the declaration has no `[write]`.
     */
    int (*write)(const struct CadconvHost *host);
} CadconvPlugin;

#endif  /* CADCONV_H */
