/* A plugin that shows materials, pictures and instances.
 *
 * It reads a line such as `40 20 label.png` as a rectangle of that size with that picture on it, and writes a list
 * of the parts: where each stands, and what it is made of. */
#include <cadconv.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

static const char DECLARATION[] = "summary = 'A picture on a rectangle, or a list of parts'\n"
                                  "[read]\n"
                                  "[write]\n"
                                  "holds = ['texcoords', 'part-colors', 'pictures', 'instances']\n";

static CadconvText text_of(const char *text) { return (CadconvText){text, strlen(text)}; }

static int fail(const CadconvHost *host, const char *cause) {
    return host->fail(host, &(CadconvError){.size = sizeof(CadconvError), .cause = text_of(cause)});
}

/* An older host has a shorter table. */
static int has_pictures(const CadconvHost *host) { return host->size > offsetof(CadconvHost, write_picture); }

static int read_decal(const CadconvHost *host) {
    if (!has_pictures(host)) return fail(host, "this cadconv is too old for pictures");
    const CadconvInput *input = host->open(host, text_of(""));
    CadconvText text;
    if (!input || host->text(host, input, &text) != CADCONV_OK) return CADCONV_FAILED;
    char line[512] = "", name[512];
    memcpy(line, text.data, text.len < sizeof line ? text.len : sizeof line - 1);
    double width, height;
    if (sscanf(line, "%lf %lf %511[^\r\n]", &width, &height, name) != 3)
        return fail(host, "expected a width, a height and the name of a picture");

    /* If the picture is missing, or the output holds none, the host warns and the number stays 0. */
    CadconvMaterial paper = {.size = sizeof paper, .wrap_u = CADCONV_WRAP_CLAMP, .wrap_v = CADCONV_WRAP_CLAMP};
    if (host->add_picture_file(host, text_of(name), input->path, &paper.picture) == CADCONV_FAILED)
        return CADCONV_FAILED;

    const CadconvMesh mesh = {
        .size = sizeof mesh,
        .positions = (double[]){0, 0, 0, width, 0, 0, width, height, 0, 0, height, 0}, .position_count = 4,
        .texcoords = (double[]){0, 0, 1, 0, 1, 1, 0, 1}, .texcoord_count = 4,
        .corners = (uint32_t[]){0, 1, 2, 0, 2, 3}, .corner_count = 6,
        .face_materials = (uint32_t[]){0, 0}, .face_material_count = 2,
        .materials = (CadconvText[]){text_of("paper")}, .material_count = 1,
        .definitions = (const CadconvMaterial *[]){&paper}, .definition_count = 1,
    };
    return host->add_part(host, &(CadconvPart){.size = sizeof(CadconvPart), .mesh = &mesh});
}

static int put(const CadconvHost *host, CadconvText text) { return host->write(host, CADCONV_MAIN_OUTPUT, text); }

static int write_list(const CadconvHost *host) {
    if (!has_pictures(host)) return fail(host, "this cadconv is too old for pictures");
    const CadconvPart *part;
    /* After a failure to write or to facet, the host ends the conversion whatever is returned. */
    while (host->next_part(host, &part) == CADCONV_OK && part) {
        const double *m = part->matrix;
        char line[256];
        /* Only the first part of a shape comes with its triangles. */
        snprintf(line, sizeof line, ": shape %llu at %g %g %g, %zu triangles, opacity %g",
                 (unsigned long long)part->shape, m ? m[3] : 0, m ? m[7] : 0, m ? m[11] : 0,
                 part->mesh->corner_count / 3, 1 - part->material->transparency);
        put(host, part->path);
        put(host, text_of(line));
        for (size_t at = 0; at < part->mesh->definition_count; at++) {
            const uint32_t picture = part->mesh->definitions[at]->picture;
            CadconvText file;
            if (picture && host->write_picture(host, picture, &file) == CADCONV_OK) {
                put(host, text_of(", "));
                put(host, file);
            }
        }
        put(host, text_of("\n"));
    }
    return CADCONV_OK;
}

const CadconvPlugin *cadconv_plugin_decal(void) {
    static const CadconvPlugin plugin = {
        .size = sizeof plugin,
        .abi_version = CADCONV_ABI_VERSION,
        .declaration = {DECLARATION, sizeof DECLARATION - 1},
        .read = read_decal,
        .write = write_list,
    };
    return &plugin;
}
