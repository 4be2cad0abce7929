// SPDX-License-Identifier: GPL-2.0-only
/* Lines of words from a file, as any editor saves it. */
#include <ctype.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "infile.h"
#include "output.h"
#include "textfile.h"

#define FILE_MAX	(16 << 20)
#define WORDS_MAX	(OCTETS_MAX + 64)
#define BLANKS		" \t\f\v"
#define NO_BREAK_SPACE	"\xc2\xa0"
#define INLINE_MARK	"<<"

struct text {
	char *data;
	size_t len;
};

/* What is left to read of a file, or of a part of one. @number is that of the last line cut. */
struct lines {
	const char *path;
	char *next, *end;
	unsigned int number;
};

/* It @goes_on after a line that ends with a backslash, and @has_inline if it ends with <<WORD. */
struct statement {
	char *word[WORDS_MAX + 1];
	size_t count;
	bool goes_on, has_inline;
};

/* The lines that the statement being handled has in place of a file, and its word for them. */
static struct lines inline_lines;
static const char *inline_word;

static struct text read_file(const char *path)
{
	FILE *file = infile_open(path);
	struct text text = { .data = must_have(calloc(FILE_MAX + 1, 1)) };

	text.len = fread(text.data, 1, FILE_MAX, file);
	infile_close(file, path);
	if (text.len == FILE_MAX)
		fail("'%s' is too large; split it up", path);
	return text;
}

/* Without a byte-order mark, UTF-16 shows in the zero half of its first character. */
static const char *wide_encoding(const struct text *text)
{
	const char *start = text->data;

	if (text->len < 2)
		return NULL;
	if (!memcmp(start, "\xff\xfe\0\0", 4) || !memcmp(start, "\0\0\xfe\xff", 4))
		return "UTF-32";
	if (!memcmp(start, "\xff\xfe", 2) || !memcmp(start, "\xfe\xff", 2))
		return "UTF-16";
	if (!start[0] != !start[1])
		return start[0] ? "UTF-16LE" : "UTF-16BE";
	return NULL;
}

static void convert_to_utf8(struct text *text, const char *encoding, const char *path)
{
	iconv_t converter = iconv_open("UTF-8", encoding);
	size_t room = 2 * text->len;
	char *utf8 = must_have(calloc(room + 1, 1));
	char *from = text->data, *to = utf8;

	if ((long)converter == -1 || iconv(converter, &from, &text->len, &to, &room) == (size_t)-1)
		fail_usage("'%s' begins as %s, but cannot be read so; save it as UTF-8", path,
			   encoding);
	iconv_close(converter);
	free(text->data);
	*text = (struct text) { utf8, to - utf8 };
}

static char *skip_blanks(char *text)
{
	for (;;) {
		text += strspn(text, BLANKS);
		if (!strncmp(text, UTF8_BOM, strlen(UTF8_BOM)))
			text += strlen(UTF8_BOM);
		else if (!strncmp(text, NO_BREAK_SPACE, strlen(NO_BREAK_SPACE)))
			text += strlen(NO_BREAK_SPACE);
		else
			return text;
	}
}

static bool is_escape(const char *text)
{
	return !strncmp(text, "\\x", 2) && isxdigit((__u8)text[2]) && isxdigit((__u8)text[3]);
}

/* Terminates the word at @text, less its quotes, and returns what follows it. */
static char *cut_word(char *text)
{
	char *to = text, *rest;
	char quote = 0;

	for (; *text && (quote || skip_blanks(text) == text); text++) {
		if (*text == quote) {
			quote = 0;
		} else if (!quote && (*text == '"' || *text == '\'')) {
			quote = *text;
		} else if (quote == '"' && is_escape(text)) {
			*to = (char)strtol((char []) { text[2], text[3], '\0' }, NULL, 16);
			if (!*to++)
				fail_usage("a word cannot hold \\x00");
			text += 3;
		} else {
			*to++ = *text;
		}
	}
	if (quote)
		fail_usage("the closing %c is missing", quote);
	rest = skip_blanks(text);
	*to = '\0';
	return rest;
}

static bool has_words(char *text)
{
	text = skip_blanks(text);
	return *text && *text != '#';
}

/* Comments and blank lines leave a statement as open as it was. */
static void add_words(struct statement *statement, char *line)
{
	for (line = skip_blanks(line); has_words(line); line = cut_word(line)) {
		statement->goes_on = *line == '\\' && !has_words(line + 1);
		if (statement->goes_on)
			break;
		if (statement->count == WORDS_MAX)
			fail_usage("the line has too many words");
		statement->has_inline = !strncmp(line, INLINE_MARK, strlen(INLINE_MARK));
		statement->word[statement->count++] = line;
	}
	statement->word[statement->count] = NULL;
}

/* Cuts up one line, and calls @handler if it has any words. */
int text_line(char *line, unsigned int number, line_handler handler, void *data)
{
	struct statement statement = {};

	add_words(&statement, line);
	if (statement.goes_on)
		fail_usage("this input cannot be continued with '\\'");
	return statement.count ? handler(&(struct args) { statement.word }, number, data) : 0;
}

/* Steps over a line, and returns its length. */
static size_t pass_line(struct lines *lines)
{
	size_t len = strcspn(lines->next, "\r\n");
	const char *end = lines->next + len;
	size_t ending = strspn(end, "\r");

	report_position(lines->path, ++lines->number);
	if (!*end && end < lines->end)
		fail_usage("a zero octet is not text; save the file as UTF-8");
	lines->next += len + (end[ending] == '\n' ? ending + 1 : 1);
	return len;
}

static char *cut_line(struct lines *lines)
{
	char *line = lines->next;

	line[pass_line(lines)] = '\0';
	return line;
}

/* Returns the number of its first line. */
static unsigned int cut_statement(struct lines *lines, struct statement *statement)
{
	unsigned int first = lines->number + 1;

	statement->count = 0;
	do {
		if (lines->next >= lines->end)
			fail_usage("the file ends after a '\\'; is a part of it missing?");
		add_words(statement, cut_line(lines));
	} while (statement->goes_on);
	return first;
}

static bool is_only(char *line, const char *word)
{
	line = skip_blanks(line);
	return !strncasecmp(line, word, strlen(word)) &&
	       strchr("#\r\n", *skip_blanks(line + strlen(word)));
}

/* @word is "<<END": sets the lines aside, up to one that is just END. */
static void cut_inline(struct lines *lines, const char *word)
{
	const char *last = word + strlen(INLINE_MARK);

	if (!*last)
		fail_usage("'%s' needs the word that ends its lines, as in %sEND", word, word);
	inline_lines = *lines;
	inline_word = word;
	while (lines->next < lines->end) {
		inline_lines.end = lines->next;
		pass_line(lines);
		if (is_only(inline_lines.end, last))
			return;
	}
	report_position(lines->path, inline_lines.number);
	fail_usage("the line '%s', which ends '%s', is missing", last, word);
}

static int read_lines(struct lines lines, line_handler handler, void *data)
{
	struct statement statement = {};
	int status = 0;

	while (lines.next < lines.end && !status) {
		unsigned int number = cut_statement(&lines, &statement);

		if (!statement.count)
			continue;
		if (statement.has_inline)
			cut_inline(&lines, statement.word[statement.count - 1]);
		report_position(lines.path, number);
		status = handler(&(struct args) { statement.word }, number, data);
		inline_word = NULL;
	}
	return status;
}

/* The file in which the lines of @path are numbered. */
const char *text_file_name(const char *path)
{
	return path == inline_word ? inline_lines.path : path;
}

/* Calls @handler for each statement, until it returns other than 0. Returns that. */
int text_read(const char *path, line_handler handler, void *data)
{
	const char *encoding;
	struct text text;
	int status;

	if (path == inline_word)
		return read_lines(inline_lines, handler, data);
	text = read_file(path);
	encoding = wide_encoding(&text);
	if (encoding)
		convert_to_utf8(&text, encoding, path);
	status = read_lines((struct lines) { path, text.data, text.data + text.len }, handler,
			    data);
	free(text.data);
	return status;
}

static bool needs_quotes(char c)
{
	return !isgraph((__u8)c) || strchr("#\"'\\<", c);
}

/* @word as text_read() gives it back, in ASCII. The caller frees it. */
char *text_quote(const char *word)
{
	char *quoted = must_have(malloc(strlen(word) * strlen("\\x00") + sizeof("\"\"")));
	const char *from = word;
	char *to = quoted;

	while (*from && !needs_quotes(*from))
		from++;
	if (*word && !*from)
		return memcpy(quoted, word, strlen(word) + 1);
	*to++ = '"';
	for (from = word; *from; from++)
		to += sprintf(to, isprint((__u8)*from) && !strchr("\"\\", *from) ? "%c" : "\\x%02x",
			      (__u8)*from);
	sprintf(to, "\"");
	return quoted;
}
