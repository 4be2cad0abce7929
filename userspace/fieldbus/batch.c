// SPDX-License-Identifier: GPL-2.0-only
/* Files of commands: -b, and fieldbus apply. */
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bus.h"
#include "command.h"
#include "save.h"
#include "stream.h"
#include "textfile.h"

#define USUAL_FILES	"/etc/fieldbus/*.conf"
#define LOCK_FILE	"/run/fieldbus.lock"

/* What a command sets up: a link, or a bus if @name is empty. */
struct subject {
	char name[IF_NAMESIZE];
	__u32 bus;
	bool made;
	struct subject *earlier;
};

/**
 * struct batch - a file that is being run
 * @applying: what exists already, or has no port yet, is passed over
 * @whole: a failure takes back all that the file has made
 * @commands: how many have been begun
 * @subjects: that it has added or passed over, the latest first
 * @current: the one that the running command changes, which a failure always takes back
 */
struct batch {
	bool applying, whole;
	unsigned int commands;
	struct subject *subjects;
	const struct subject *current;
};

/* An error ends the process wherever it arises, so this must outlast the calls. */
static struct batch batch;

static bool is_word(const char *word, const char *keyword)
{
	return word && !strcasecmp(word, keyword);
}

static bool adds_subject(char *const *word)
{
	return (is_word(word[0], "link") || is_word(word[0], "bus")) && is_word(word[1], "add");
}

static bool has_setting_verb(char *const *word)
{
	return command_is_object(word[0]) && (is_word(word[1], "add") || is_word(word[1], "set") ||
					      is_word(word[1], "load") || is_word(word[1], "use"));
}

/* Commands that set something up read OBJECT VERB SUBJECT. Returns false for any other. */
static bool read_subject(char **word, struct subject *subject)
{
	struct args rest = { word + 2 };

	*subject = (struct subject) {};
	if (!has_setting_verb(word) || !word[2] || asks_for_help(word))
		return false;
	if (is_word(word[0], "bus"))
		subject->bus = bus_take_id(&rest);
	else
		snprintf(subject->name, sizeof(subject->name), "%s", link_take_name(&rest));
	return true;
}

static struct subject *find_subject(const struct subject *wanted)
{
	struct subject *subject = batch.subjects;

	while (subject && (strcmp(subject->name, wanted->name) || subject->bus != wanted->bus))
		subject = subject->earlier;
	return subject;
}

static bool exists(const struct subject *subject)
{
	struct request request;

	if (!*subject->name)
		return bus_exists(subject->bus);
	if (!family_find(&link_family))
		return false;
	link_request(&request, FIELDBUS_CMD_LINK_GET, subject->name);
	return !request_send(&request, NULL, NULL);
}

static void take_back(const struct subject *subject)
{
	struct request request;

	if (*subject->name)
		link_request(&request, FIELDBUS_CMD_LINK_DEL, subject->name);
	else
		bus_request(&request, FIELDBUS_VBUS_CMD_BUS_DEL, subject->bus);
	if (request_send(&request, NULL, NULL) && request.err != ENODEV)
		report("cannot delete what the file has made: %s", request.refusal);
}

static void end_batch(int status, void *data)
{
	if (status == EXIT_SUCCESS)
		return;
	for (const struct subject *subject = batch.subjects; subject; subject = subject->earlier)
		if (subject->made && (batch.whole || (subject == batch.current && *subject->name)))
			take_back(subject);
}

/* Returns false if the port is not there yet. */
static bool run_if_present(struct args *words)
{
	static jmp_buf absent;

	if (setjmp(absent)) {
		on_absence = NULL;
		report("the link is left until its port is there");
		return false;
	}
	on_absence = batch.applying ? &absent : NULL;
	command_run(words);
	on_absence = NULL;
	return true;
}

static void add_subject(struct args *words, const struct subject *wanted)
{
	struct subject *subject = must_have(malloc(sizeof(*subject)));

	if (batch.applying && find_subject(wanted))
		fail_usage("%s %s is added twice", words->word[0], words->word[2]);
	*subject = *wanted;
	subject->earlier = batch.subjects;
	batch.subjects = subject;
	subject->made = !(batch.applying && exists(subject)) && run_if_present(words);
}

/* It may come again, where saved files have been joined. */
static void read_format(struct args *words)
{
	parse_format(words, CONFIGURATION_FORMAT);
	batch.whole = true;
}

/* A file is applied whenever any adapter appears, so it must do nothing but set up. */
static int run_command(struct args *words)
{
	struct subject wanted;
	bool sets_up = read_subject(words->word, &wanted);

	if (sets_up && adds_subject(words->word)) {
		add_subject(words, &wanted);
		return EXIT_SUCCESS;
	}
	batch.current = sets_up ? find_subject(&wanted) : NULL;
	if (batch.applying && !batch.current)
		fail_usage("a file that is applied may only add links and buses, and set those up");
	return !batch.applying || batch.current->made ? command_run(words) : EXIT_SUCCESS;
}

static int run_line(struct args *words, unsigned int number, void *data)
{
	int status = EXIT_SUCCESS;

	report_hold_position();
	if (stream_stopped())
		fail("interrupted: this command and those after it were not run");
	batch.commands++;
	if (args_accept(words, "format"))
		read_format(words);
	else
		status = run_command(words);
	batch.current = NULL;
	return status;
}

/* Returns the status with which the process must exit. */
int batch_run(const char *path)
{
	on_exit(end_batch, NULL);
	return text_read(path, run_line, NULL);
}

/* In a process of its own, so that a bad file does not stop the others. */
static bool apply_file(const char *path)
{
	pid_t pid = fork();
	int status;

	if (pid < 0)
		fail("cannot apply %s: %s", path, strerror(errno));
	if (!pid) {
		batch = (struct batch) { .applying = true, .whole = true };
		status = batch_run(path);
		report_position(NULL, 0);
		if (!batch.commands)
			report("warning: %s has no commands", path);
		exit(status);
	}
	return waitpid(pid, &status, 0) == pid && !status;
}

/* Adapters that appear together each start a run. The lock ends with the process. */
static void await_turn(void)
{
	int fd = open(LOCK_FILE, O_RDWR | O_CREAT | O_CLOEXEC, 0600);

	if (fd < 0 || flock(fd, LOCK_EX))
		fail("cannot lock %s: %s%s", LOCK_FILE, strerror(errno),
		     errno == EACCES ? "; run as root" : "");
}

static int apply_files(struct args *args)
{
	int status = EXIT_SUCCESS;
	char **path = args->word;
	glob_t usual = {};

	if (batch.commands)
		fail_usage("a file cannot apply others");
	await_turn();
	if (!*path && !glob(USUAL_FILES, 0, NULL, &usual))
		path = usual.gl_pathv;
	for (; *path; path++)
		if (!apply_file(*path))
			status = EXIT_FAILURE;
	globfree(&usual);
	return status;
}

const struct command apply_command = {
	"apply", "[FILE]...", "Make what is missing of " USUAL_FILES ", or of those files.",
	apply_files,
};
