/* An example plugin for a made-up format: the word ACME, then lines such as `point 0 0 1.5` and `face 0 1 2`.
 *
 *     cc -shared -fPIC -I PREFIX/include -o libcadconv_acme.so acme.c
 */
#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <cadconv.h>

static const char DECLARATION[] =
    "summary = 'Acme mesh'\n"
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

/* Passes blanks, and returns whether a word follows on this line. */
static int has_word(Scanner *in) {
    while (in->at < in->end && *in->at != '\n' && isspace((unsigned char)*in->at)) in->at++;
    return !in->fault && in->at < in->end && *in->at != '\n';
}

/* Passes line ends too. */
static int has_line(Scanner *in) {
    while (!has_word(in) && !in->fault && in->at < in->end) in->at++, in->line++;
    return has_word(in);
}

static const char *word(Scanner *in) {
    size_t length = 0;
    if (!has_word(in)) refuse(in, "the line is too short");
    while (in->at < in->end && !isspace((unsigned char)*in->at) && length < sizeof in->word - 1)
        in->word[length++] = *in->at++;
    in->word[length] = '\0';
    if (length == sizeof in->word - 1) refuse(in, "a word is too long");
    return in->word;
}

static double number(Scanner *in) {
    char *end;
    double value = strtod(word(in), &end);
    if (*end || !isfinite(value)) refuse(in, "a word is not a number");
    return in->fault ? 0 : value;
}

static int starts_as_acme(Scanner *in) { return has_line(in) && strcmp(word(in), "ACME") == 0; }

/* A face's corners are points that stand before it, counted from 0. Returns their number. */
static uint32_t read_corners(Scanner *in, size_t points, int flip, uint32_t *corners) {
    uint32_t size = 0;
    while (has_word(in)) {
        double index = number(in);
        if (index < 0 || index >= points || index != (uint32_t)index) refuse(in, "a point is out of range");
        else corners[size++] = (uint32_t)index;
    }
    if (size < 3) refuse(in, "a face needs three corners");
    for (uint32_t i = 0; flip && i < size / 2; i++) {
        uint32_t corner = corners[i];
        corners[i] = corners[size - 1 - i], corners[size - 1 - i] = corner;
    }
    return size;
}

static int read_acme(const CadconvHost *host) {
    const CadconvInput *input = host->open(host, CADCONV_TEXT(""));
    CadconvText text;
    if (!input || host->text(host, input, &text) != CADCONV_OK) return CADCONV_FAILED;
    Scanner in = {.at = text.data, .end = text.data + text.len, .line = 1};
    if (!starts_as_acme(&in)) in.fault = "not an Acme file";

    /* Each word takes two bytes at least, which bounds the arrays. */
    size_t most = text.len / 2 + 3;
    double *positions = malloc(most * sizeof *positions);
    uint32_t *sizes = malloc(most * sizeof *sizes), *corners = malloc(most * sizeof *corners);
    if (!positions || !sizes || !corners) refuse(&in, "out of memory");

    CadconvMesh mesh = {.size = sizeof mesh, .positions = positions, .face_sizes = sizes, .corners = corners};
    int flip = host->option(host, CADCONV_TEXT("flip"), 0) != NULL, has_notes = 0;
    while (has_line(&in)) {
        const char *keyword = word(&in);
        int is_known = 1;
        if (strcmp(keyword, "point") == 0) {
            double *point = positions + 3 * mesh.position_count++;
            for (int axis = 0; axis < 3; axis++) point[axis] = number(&in);
        } else if (strcmp(keyword, "face") == 0) {
            uint32_t size = read_corners(&in, mesh.position_count, flip, corners + mesh.corner_count);
            sizes[mesh.face_size_count++] = size;
            mesh.corner_count += size;
        } else if (strcmp(keyword, "note") == 0) {
            has_notes = 1;
            while (has_word(&in)) in.at++;
        } else {
            is_known = 0;
        }
        if (!is_known || has_word(&in)) refuse(&in, "the line is no point, face or note");
    }
    if (has_notes) host->log(CADCONV_LOG_WARNING, CADCONV_TEXT("notes are not read"));

    int status;
    if (in.fault) {
        CadconvError error = {.size = sizeof error, .cause = CADCONV_TEXT(in.fault), .line = in.line};
        status = host->fail(host, &error);
    } else {
        /* With no name given, the part takes the file's. The host copies the arrays. */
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

static int write_acme(const CadconvHost *host) {
    int decimals = atoi(host->option(host, CADCONV_TEXT("decimals"), 0));
    print(host, "ACME\n");
    /* Parts come one at a time; all_parts is for a format that starts with counts. */
    const CadconvPart *part;
    for (size_t first = 0;; first += part->mesh->position_count) {
        if (host->next_part(host, &part) != CADCONV_OK) return CADCONV_FAILED;
        if (!part) return CADCONV_OK;
        const double *p = part->mesh->positions;
        for (size_t left = part->mesh->position_count; left > 0; left--, p += 3)
            print(host, "point %.*f %.*f %.*f\n", decimals, p[0], decimals, p[1], decimals, p[2]);
        const uint32_t *c = part->mesh->corners;
        for (size_t left = part->mesh->corner_count / 3; left > 0; left--, c += 3)
            print(host, "face %zu %zu %zu\n", first + c[0], first + c[1], first + c[2]);
    }
}

static int recognize_acme(const CadconvHost *host) {
    const CadconvInput *input = host->open(host, CADCONV_TEXT(""));
    CadconvText text;
    if (!input || host->text(host, input, &text) != CADCONV_OK) return CADCONV_FAILED;
    Scanner in = {.at = text.data, .end = text.data + text.len};
    return starts_as_acme(&in) ? CADCONV_OK : CADCONV_NOTHING;
}

const CadconvPlugin *cadconv_plugin_acme(void) {
    static const CadconvPlugin plugin = {
        .size = sizeof plugin,
        .abi_version = CADCONV_ABI_VERSION,
        .declaration = {DECLARATION, sizeof DECLARATION - 1},
        .recognize = recognize_acme,
        .read = read_acme,
        .write = write_acme,
    };
    return &plugin;
}
