/* An example plugin for OFF: the word OFF, three counts, a line for each vertex, and one for each face.
 *
 *     cc -shared -fPIC -I PREFIX/include -o libcadconv_off.so off.c
 */
#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <cadconv.h>

static const char DECLARATION[] =
    "summary = 'Object File Format mesh'\n"
    "[read.flags.flip]\n"
    "letter = 'f'\n"
    "help = 'Turn every face over, for a file whose faces run clockwise.'\n"
    "[write.flags.decimals]\n"
    "type = 'integer'\n"
    "default = 6\n"
    "min = 0\n"
    "max = 17\n"
    "help = 'The number of decimals of each coordinate.'\n";

/* The host's text does not end in NUL, so it is read by words. The first fault is kept. */
typedef struct {
    const char *at, *end, *fault;
    uint64_t line;
    char word[64];
} Scanner;

static void refuse(Scanner *in, const char *fault) {
    if (!in->fault) in->fault = fault;
}

/* Returns whether there was more on the line than blanks and a comment. */
static int skip_line(Scanner *in) {
    while (in->at < in->end && *in->at != '\n' && isspace((unsigned char)*in->at)) in->at++;
    int has_more = in->at < in->end && *in->at != '\n' && *in->at != '#';
    while (in->at < in->end && *in->at != '\n') in->at++;
    return has_more;
}

static const char *word(Scanner *in) {
    size_t length = 0;
    while (!in->fault && in->at < in->end && (isspace((unsigned char)*in->at) || *in->at == '#')) {
        if (*in->at == '#') skip_line(in);
        else in->line += *in->at++ == '\n';
    }
    while (in->at < in->end && !isspace((unsigned char)*in->at) && length < sizeof in->word - 1)
        in->word[length++] = *in->at++;
    in->word[length] = '\0';
    if (length == 0) refuse(in, "the file is truncated");
    if (length == sizeof in->word - 1) refuse(in, "a word is too long");
    return in->word;
}

static double number(Scanner *in) {
    char *end;
    double value = strtod(word(in), &end);
    if (*end || !isfinite(value)) refuse(in, "a word is not a number");
    return in->fault ? 0 : value;
}

static uint32_t below(Scanner *in, size_t bound, const char *fault) {
    double value = number(in);
    if (value < 0 || value >= bound || value > UINT32_MAX || value != (uint32_t)value) refuse(in, fault);
    return in->fault ? 0 : (uint32_t)value;
}

static int read_off(const CadconvHost *host) {
    const CadconvInput *input = host->open(host, CADCONV_TEXT(""));
    CadconvText text;
    if (!input || host->text(host, input, &text) != CADCONV_OK) return CADCONV_FAILED;
    Scanner in = {.at = text.data, .end = text.data + text.len, .line = 1};
    if (strcmp(word(&in), "OFF") != 0) in.fault = "not an OFF file";

    /* Each number takes two bytes at least, which bounds the counts before memory is set aside. */
    size_t most = text.len / 2 + 1;
    CadconvMesh mesh = {.size = sizeof mesh};
    mesh.position_count = below(&in, most / 3, "the file is too short for its vertices");
    mesh.face_size_count = below(&in, most / 4, "the file is too short for its faces");
    skip_line(&in);
    double *positions = malloc((3 * mesh.position_count + 1) * sizeof *positions);
    uint32_t *sizes = malloc((mesh.face_size_count + 1) * sizeof *sizes);
    uint32_t *corners = malloc(most * sizeof *corners);
    if (!positions || !sizes || !corners) refuse(&in, "out of memory");

    int flip = host->option(host, CADCONV_TEXT("flip"), 0) != NULL, has_colors = 0;
    for (size_t i = 0; i < 3 * mesh.position_count && !in.fault; i++) positions[i] = number(&in);
    for (size_t face = 0; face < mesh.face_size_count && !in.fault; face++) {
        uint32_t size = sizes[face] = below(&in, most - mesh.corner_count, "a face has too many corners");
        if (size < 3) refuse(&in, "a face needs three corners");
        for (uint32_t i = 0; i < size; i++)
            corners[mesh.corner_count + (flip ? size - 1 - i : i)] =
                below(&in, mesh.position_count, "a vertex is out of range");
        mesh.corner_count += size;
        has_colors |= skip_line(&in);
    }
    if (has_colors) host->log(CADCONV_LOG_WARNING, CADCONV_TEXT("the colours of faces are not read"));

    int status;
    if (in.fault) {
        CadconvError error = {.size = sizeof error, .cause = CADCONV_TEXT(in.fault), .line = in.line};
        status = host->fail(host, &error);
    } else {
        /* With no name given, the part takes the file's. The host copies the arrays. */
        mesh.positions = positions, mesh.face_sizes = sizes, mesh.corners = corners;
        CadconvPart part = {.size = sizeof part, .mesh = &mesh};
        status = host->add_part(host, &part);
    }
    free(positions), free(sizes), free(corners);
    return status;
}

/* A write that fails ends the conversion whatever the plugin returns, so its status need not be passed up. */
static void print(const CadconvHost *host, const char *format, ...) {
    char line[1024];
    va_list values;
    va_start(values, format);
    vsnprintf(line, sizeof line, format, values);
    va_end(values);
    host->write(host, CADCONV_MAIN_OUTPUT, CADCONV_TEXT(line));
}

static int write_off(const CadconvHost *host) {
    int decimals = atoi(host->option(host, CADCONV_TEXT("decimals"), 0));
    /* The counts come first, so all parts are needed at once; next_part would stream them. */
    const CadconvPart *const *parts;
    size_t count, vertices = 0, faces = 0, first = 0;
    if (host->all_parts(host, &parts, &count) != CADCONV_OK) return CADCONV_FAILED;
    for (size_t i = 0; i < count; i++) {
        vertices += parts[i]->mesh->position_count;
        faces += parts[i]->mesh->corner_count / 3;
    }
    print(host, "OFF\n%zu %zu 0\n", vertices, faces);
    for (size_t i = 0; i < count; i++) {
        const double *p = parts[i]->mesh->positions;
        for (size_t left = parts[i]->mesh->position_count; left > 0; left--, p += 3)
            print(host, "%.*f %.*f %.*f\n", decimals, p[0], decimals, p[1], decimals, p[2]);
    }
    for (size_t i = 0; i < count; first += parts[i++]->mesh->position_count) {
        const uint32_t *c = parts[i]->mesh->corners;
        for (size_t left = parts[i]->mesh->corner_count / 3; left > 0; left--, c += 3)
            print(host, "3 %zu %zu %zu\n", first + c[0], first + c[1], first + c[2]);
    }
    return CADCONV_OK;
}

static int recognize_off(const CadconvHost *host) {
    const CadconvInput *input = host->open(host, CADCONV_TEXT(""));
    CadconvText text;
    if (!input || host->text(host, input, &text) != CADCONV_OK) return CADCONV_FAILED;
    Scanner in = {.at = text.data, .end = text.data + text.len};
    return strcmp(word(&in), "OFF") == 0 ? CADCONV_OK : CADCONV_NOTHING;
}

const CadconvPlugin *cadconv_plugin_off(void) {
    static const CadconvPlugin plugin = {
        .size = sizeof plugin,
        .abi_version = CADCONV_ABI_VERSION,
        .declaration = {DECLARATION, sizeof DECLARATION - 1},
        .recognize = recognize_off,
        .read = read_off,
        .write = write_off,
    };
    return &plugin;
}
