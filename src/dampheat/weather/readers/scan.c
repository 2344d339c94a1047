/* The inner loop of scan.py, which gives the reason for it. hatch_build.py compiles it. */

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

/* So many digits, and their power of ten, are exact in a double, so one division rounds rightly. */
#define MAX_DIGITS 15
#define MAX_CELLS 64
#define CACHE_BITS 12
#define FIBONACCI_HASH UINT64_C(0x9E3779B97F4A7C15)

/* A cell that was parsed before: up to eight bytes of text with the comma, and its value. */
typedef struct {
    uint64_t text;
    float value;
} Cached;

/* False unless the cell is empty or a plain decimal. */
static bool parse(const char *cell, const char *end, float *value) {
    double number = 0, scale = 1;
    int digits = 0;
    bool point = false;
    for (const char *at = cell + (*cell == '-'); at < end; at++) {
        if (*at == '.' && !point) {
            point = true;
        } else if ('0' <= *at && *at <= '9' && digits++ < MAX_DIGITS) {
            number = 10 * number + (*at - '0');
            scale *= point ? 10 : 1;
        } else {
            return false;
        }
    }
    *value = digits ? (float)((*cell == '-' ? -number : number) / scale) : NAN;
    return digits || cell == end;
}

/* Most cells recur, and the cache saves a quarter of the time. `limit` is the end of the text. */
static bool read_cell(const char *cell, const char *next, const char *limit, Cached *cache,
                      float *value) {
    static const uint8_t EIGHT_SET[16] = {255, 255, 255, 255, 255, 255, 255, 255};
    if (next - cell > 8 || limit - cell < 8) return parse(cell, next - 1, value);
    uint64_t text, mask;
    memcpy(&text, cell, 8);
    memcpy(&mask, EIGHT_SET + 8 - (next - cell), 8);
    text &= mask;
    Cached *slot = cache + (text * FIBONACCI_HASH >> (64 - CACHE_BITS));
    if (slot->text != text) {
        if (!parse(cell, next - 1, &slot->value)) return false;
        slot->text = text;
    }
    *value = slot->value;
    return true;
}

/* A bit for each comma in the next 64 bytes before `end`. SSE2 more than halves the scan's time. */
static uint64_t comma_bits(const char *at, const char *end, const char *limit) {
    uint64_t bits = 0;
#ifdef __SSE2__
    if (limit - at >= 64) {
        for (int byte = 0; byte < 64; byte += 16) {
            __m128i block = _mm_loadu_si128((const __m128i *)(at + byte));
            bits |= (uint64_t)_mm_movemask_epi8(_mm_cmpeq_epi8(block, _mm_set1_epi8(','))) << byte;
        }
        return end - at < 64 ? bits & ((UINT64_C(1) << (end - at)) - 1) : bits;
    }
#endif
    for (int byte = 0; byte < 64 && byte < end - at; byte++)
        bits |= (uint64_t)(at[byte] == ',') << byte;
    return bits;
}

/* Notes where each cell of a line starts, and returns how many there are; 0 if too many. */
static int split(const char *line, const char *end, const char *limit, const char **cells) {
    int count = 1;
    cells[0] = line;
    for (ptrdiff_t done = 0; done < end - line; done += 64) {
        for (uint64_t bits = comma_bits(line + done, end, limit); bits; bits &= bits - 1)
            cells[count++] = line + done + __builtin_ctzll(bits) + 1;
        if (count > MAX_CELLS) return 0;
    }
    return count;
}

/* Fills `columns`, which has `capacity` values for each of the rising `fields`, from the lines of
 * `text` after `start`. Returns the number of rows, or 0 for text that it does not take. */
ptrdiff_t scan(const char *text, ptrdiff_t start, ptrdiff_t size, const int32_t *fields,
               ptrdiff_t field_count, float *columns, ptrdiff_t capacity) {
    const char *limit = text + size, *cells[MAX_CELLS + 64];
    Cached cache[1 << CACHE_BITS] = {{0}};
    ptrdiff_t rows = 0;
    int first_width = 0;
    for (const char *line = text + start, *line_end; line < limit; line = line_end + 1) {
        if (!(line_end = memchr(line, '\n', (size_t)(limit - line)))) line_end = limit;
        const char *end = line_end - (line_end > line && line_end[-1] == '\r');
        if (end == line) continue;
        int width = split(line, end, limit, cells);
        if (!rows) first_width = width;
        if (width != first_width || width <= fields[field_count - 1] + 1) return 0;
        if (end[-1] == ',' || rows == capacity) return 0;
        for (ptrdiff_t column = 0; column < field_count; column++) {
            const char **cell = cells + fields[column];
            if (!read_cell(cell[0], cell[1], limit, cache, columns + column * capacity + rows))
                return 0;
        }
        rows++;
    }
    return rows;
}
