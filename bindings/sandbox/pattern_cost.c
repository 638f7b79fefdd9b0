/* Lua's pattern matcher backtracks, and nothing can interrupt it. A search that might be slow is rehearsed
 * here first, making the same choices and counting its steps. Malformed patterns are left for Lua to report.
 */
#include "sandbox.h"

#include <ctype.h>
#include <string.h>

enum {
    CHEAP_STEPS = 100000000, /* a worst case below this needs no rehearsal */
    STEPS = 400000000,
    STEPS_PER_BYTE = 16,
    MOST_CAPTURES = 32,
    MOST_DEPTH = 256 /* Lua gives up at 200 */
};

typedef struct capture {
    const char *start, *end;
} capture;

typedef struct rehearsal {
    const twr_search *search;
    int64_t steps_left;
    bool malformed;
    int depth, capture_count;
    capture captures[MOST_CAPTURES];
} rehearsal;

static bool in_class(int byte, int letter) {
    static const char letters[] = "acdglpsuwx";
    static int (*const tests[])(int) = {isalpha, iscntrl, isdigit, isgraph, islower,
                                        ispunct, isspace, isupper, isalnum, isxdigit};
    const char *found = letter ? strchr(letters, tolower(letter)) : NULL;
    if (tolower(letter) == 'z') {
        return (byte == 0) != (letter == 'Z');
    }
    return found ? (tests[found - letters](byte) != 0) != (isupper(letter) != 0) : byte == letter;
}

/* `item` is at the opening bracket and `end` just past the closing one. */
static bool in_set(int byte, const char *item, const char *end) {
    const unsigned char *at = (const unsigned char *)item + 1;
    const unsigned char *close = (const unsigned char *)end - 1;
    bool inverted = *at == '^';
    bool found = false;
    for (at += inverted; at < close && !found; at++) {
        if (*at == '%') {
            found = in_class(byte, *++at);
        } else if (at[1] == '-' && at + 2 < close) {
            found = at[0] <= byte && byte <= at[2];
            at += 2;
        } else {
            found = *at == byte;
        }
    }
    return found != inverted;
}

static const char *give_up(rehearsal *r) {
    r->malformed = true;
    return NULL;
}

static bool going(const rehearsal *r) {
    return r->steps_left > 0 && !r->malformed;
}

/* The end of the one-character item at `item`. */
static const char *item_end(rehearsal *r, const char *item) {
    const char *limit = r->search->pattern_end;
    const char *at = item + 1;
    if (*item == '%') {
        at++;
    } else if (*item == '[') {
        at += *at == '^';
        do {
            at += at < limit && *at == '%' ? 2 : 1;
        } while (at < limit && *at != ']');
        at++;
    }
    r->steps_left -= at - item;
    return at <= limit ? at : give_up(r);
}

static bool accepts(rehearsal *r, const char *text, const char *item, const char *end) {
    r->steps_left -= end - item;
    if (text >= r->search->subject_end) {
        return false;
    }
    int byte = (unsigned char)*text;
    if (*item == '[') {
        return in_set(byte, item, end);
    }
    return *item == '%' ? in_class(byte, (unsigned char)item[1]) : *item == '.' || *item == *text;
}

static const char *match(rehearsal *r, const char *text, const char *pattern);

static const char *match_repeat(rehearsal *r, const char *text, const char *item, const char *end) {
    const char *found = NULL;
    if (*end == '-') {
        do {
            found = match(r, text, end + 1);
        } while (!found && going(r) && accepts(r, text++, item, end));
        return found;
    }
    ptrdiff_t count = 0;
    while ((*end != '?' || count == 0) && going(r) && accepts(r, text + count, item, end)) {
        count++;
    }
    for (; !found && going(r) && count >= (*end == '+'); count--) {
        found = match(r, text + count, end + 1);
    }
    return found;
}

static const char *match_bracket(rehearsal *r, const char *text, const char *pattern) {
    if (*pattern == '(') {
        if (r->capture_count == MOST_CAPTURES) {
            return give_up(r);
        }
        /* A position capture matches no text, not even by back-reference. */
        bool position = pattern[1] == ')';
        r->captures[r->capture_count++] = (capture){position ? NULL : text, position ? text : NULL};
        const char *found = match(r, text, pattern + 1 + position);
        r->capture_count -= !found;
        return found;
    }
    int open = r->capture_count - 1;
    while (open >= 0 && r->captures[open].end) {
        open--;
    }
    if (open < 0) {
        return give_up(r);
    }
    r->captures[open].end = text;
    const char *found = match(r, text, pattern + 1);
    r->captures[open].end = found ? text : NULL;
    return found;
}

static const char *skip_balanced(rehearsal *r, const char *text, const char *pair) {
    const char *limit = r->search->subject_end;
    if (text >= limit || *text != pair[0]) {
        return NULL;
    }
    for (size_t depth = 1; ++text < limit; r->steps_left--) {
        if (*text != pair[1]) {
            depth += *text == pair[0];
        } else if (--depth == 0) {
            return text + 1;
        }
    }
    return NULL;
}

static const char *skip_captured(rehearsal *r, const char *text, int index) {
    if (index < 0 || index >= r->capture_count || !r->captures[index].end) {
        return give_up(r);
    }
    const capture *earlier = &r->captures[index];
    ptrdiff_t length = earlier->start ? earlier->end - earlier->start : -1;
    if (length < 0 || length > r->search->subject_end - text) {
        return NULL;
    }
    r->steps_left -= length / 8;
    return memcmp(earlier->start, text, (size_t)length) == 0 ? text + length : NULL;
}

static bool is_special_escape(const char *pattern) {
    return *pattern == '%' && pattern[1] && strchr("bf0123456789", pattern[1]);
}

/* Steps over %b, %f or a back-reference. */
static const char *skip_escape(rehearsal *r, const char *text, const char **pattern) {
    char letter = (*pattern)[1];
    const char *operand = *pattern += 2;
    if (letter == 'b') {
        bool whole = r->search->pattern_end - operand >= 2;
        *pattern += whole ? 2 : 0;
        return whole ? skip_balanced(r, text, operand) : give_up(r);
    }
    if (letter != 'f') {
        return skip_captured(r, text, letter - '1');
    }
    const char *end = *operand == '[' ? item_end(r, operand) : give_up(r);
    if (!end) {
        return NULL;
    }
    *pattern = end;
    int before = text == r->search->subject_start ? 0 : (unsigned char)text[-1];
    return !in_set(before, operand, end) && in_set((unsigned char)*text, operand, end) ? text : NULL;
}

static const char *match_items(rehearsal *r, const char *text, const char *pattern) {
    const char *limit = r->search->pattern_end;
    while (text && pattern < limit && going(r)) {
        r->steps_left--;
        if (*pattern == '(' || *pattern == ')') {
            return match_bracket(r, text, pattern);
        }
        if (*pattern == '$' && pattern + 1 == limit) {
            return text == r->search->subject_end ? text : NULL;
        }
        if (is_special_escape(pattern)) {
            text = skip_escape(r, text, &pattern);
            continue;
        }
        const char *end = item_end(r, pattern);
        if (!end) {
            return NULL;
        }
        bool repeated = *end && strchr("*+-?", *end);
        bool accepted = accepts(r, text, pattern, end);
        if (accepted && repeated) {
            return match_repeat(r, text, pattern, end);
        }
        /* Like Lua, pass over an optional item that does not match without going deeper. */
        text = accepted ? text + 1 : repeated && *end != '+' ? text : NULL;
        pattern = end + repeated;
    }
    return going(r) ? text : NULL;
}

static const char *match(rehearsal *r, const char *text, const char *pattern) {
    r->steps_left--;
    /* Lua spends no depth on an optional item that it skips after trying, so here it could go on. */
    if (++r->depth > MOST_DEPTH) {
        r->steps_left = 0;
    }
    const char *found = going(r) ? match_items(r, text, pattern) : NULL;
    r->depth--;
    return found;
}

static const char *match_plain(rehearsal *r, const char *text) {
    const twr_search *search = r->search;
    const char *pattern = search->pattern;
    while (pattern < search->pattern_end && text < search->subject_end && *text == *pattern) {
        text++;
        pattern++;
    }
    r->steps_left -= 1 + (pattern - search->pattern) / 8;
    return pattern == search->pattern_end ? text : NULL;
}

static bool is_surely_cheap(const twr_search *search, bool anchored) {
    double length = (double)(search->subject_end - search->subject) + 1;
    ptrdiff_t each_try = 1 + (search->pattern_end - search->pattern) / (search->plain ? 8 : 1);
    double worst = (double)each_try * (anchored ? 1 : length);
    for (const char *at = search->pattern; !search->plain && at < search->pattern_end && worst < CHEAP_STEPS;
         at++) {
        bool scans = at[0] == '%' && (at[1] == 'b' || isdigit((unsigned char)at[1]));
        worst *= scans || *at == '*' || *at == '+' || *at == '-' ? length : *at == '?' ? 2 : 1;
    }
    return worst < CHEAP_STEPS;
}

bool twr_search_is_affordable(const twr_search *search) {
    bool anchored = !search->plain && search->anchorable && *search->pattern == '^';
    if (is_surely_cheap(search, anchored)) {
        return true;
    }
    rehearsal r = {.search = search,
                   .steps_left = STEPS + STEPS_PER_BYTE * (search->subject_end - search->subject)};
    const char *last_end = NULL;
    const char *text = search->subject;
    while (text <= search->subject_end && going(&r)) {
        r.capture_count = 0;
        const char *found =
            search->plain ? match_plain(&r, text) : match(&r, text, search->pattern + anchored);
        if (anchored || (found && !search->repeats)) {
            break;
        }
        if (found && found != last_end) {
            text = last_end = found;
        } else {
            text++;
        }
    }
    return r.steps_left > 0;
}
