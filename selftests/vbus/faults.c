// SPDX-License-Identifier: GPL-2.0-only
/* What goes wrong with real wiring and real nodes. */
#include <poll.h>

#include "kselftest_harness.h"
#include "ports.h"
#include "speed.h"

#define SAMPLE	2000

FIXTURE(faults) {};
FIXTURE_SETUP(faults) { ports_up(); }
FIXTURE_TEARDOWN(faults) { ports_down(); }

/* Notes which of a port's next characters the noise hits, and returns how many. */
static int noise_pattern(int port, uint32_t seed, bool *hit)
{
	static struct fieldbus_vbus_char chars[SAMPLE];
	uint64_t from = bus_sequence(0);
	int count = 0;

	set(port, VPORT(NOISE_PPM, 100000), VPORT(NOISE_SEED, seed));
	put_many(port, SAMPLE);
	drain(port);
	if (bus_trace(0, from, chars, SAMPLE) != SAMPLE)
		fatal("the trace is short");
	for (int i = 0; i < SAMPLE; i++) {
		hit[i] = chars[i].flags & FIELDBUS_VBUS_CHAR_NOISE;
		count += hit[i];
	}
	return count;
}

TEST_F(faults, noise_has_its_rate_and_follows_its_seed)
{
	bool first[SAMPLE], next[SAMPLE];

	set_format(ALL_PORTS, 100 * RATE, CS8);
	/* A tenth, give or take four standard deviations. */
	EXPECT_FROM(SAMPLE / 10 - 54, 108, noise_pattern(A, 1, first));
	noise_pattern(A, 2, next);
	EXPECT_NE(0, memcmp(first, next, sizeof(first)));
	noise_pattern(B, 1, next);
	EXPECT_NE(0, memcmp(first, next, sizeof(first)));
	noise_pattern(A, 1, next);
	EXPECT_EQ(0, memcmp(first, next, sizeof(first)));
}

TEST_F(faults, noise_inverts_one_bit_for_every_receiver)
{
	/* What becomes of FF as the start bit, each data bit or the stop bit is hit. */
	static const char * const outcomes[] = {
		"", "<fe>", "<fd>", "<fb>", "<f7>", "<ef>", "<df>", "<bf>", "<7f>", (BAD "<ff>"),
	};
	unsigned int seen = 0;

	set(A, VPORT(NOISE_PPM, 1000000), VPORT(ECHO, 1));
	for (int i = 0; i < 100; i++) {
		const char *text;
		size_t bit = 0;

		put(A, "\xff");
		text = heard(B);
		while (bit < ARRAY_SIZE(outcomes) && strcmp(text, outcomes[bit]) != 0)
			bit++;
		ASSERT_GT(ARRAY_SIZE(outcomes), bit);
		seen |= 1 << bit;
		EXPECT_HEARD(A, outcomes[bit]);
	}
	EXPECT_EQ(0x3ff, seen);
	EXPECT_EQ(0xff, traced(0).value);
}

TEST_F(faults, noise_spares_other_senders)
{
	set(A, VPORT(NOISE_PPM, 1000000));
	put(B, "clean");
	EXPECT_HEARD(A, "clean");
}

TEST_F(faults, a_cut_port_hears_only_itself_and_reaches_nobody)
{
	set(A, VPORT(CUT, 1), VPORT(ECHO, 1));
	put(A, "alone");
	put(B, "others");
	EXPECT_HEARD(A, "alone");
	EXPECT_HEARD(C, "others");
	EXPECT_EQ(6, bus_sequence(0));
	EXPECT_EQ(0, bus_collisions(0));

	set(A, VPORT(CUT, 0));
	put(A, "back");
	EXPECT_HEARD(C, "back");
}

TEST_F(faults, a_cut_in_a_character_leaves_ones)
{
	put(A, "\x01");
	sleep_until(start_of(0) + 5 * BIT_TIME);
	set(A, VPORT(CUT, 1));
	if (kernel_is_slow(_metadata))
		SKIP(return, TOO_SLOW);
	EXPECT_HEARD(B, "<f1>");
}

TEST_F(faults, a_short_circuit_is_one_break_and_then_silence)
{
	set(A, VPORT(ECHO, 1));
	set(C, VPORT(SHORT, 1));
	for (int port = 0; port < PORTS; port++)
		EXPECT_HEARD(port, BAD "<00>");
	put(A, "lost");
	put(B, "lost");
	for (int port = 0; port < PORTS; port++)
		EXPECT_HEARD(port, "");

	set(C, VPORT(SHORT, 0));
	put(A, "mended");
	EXPECT_HEARD(B, "mended");
}

TEST_F(faults, a_short_circuit_beyond_a_cut_is_harmless)
{
	set(C, VPORT(SHORT, 1), VPORT(CUT, 1));
	put(A, "fine");
	EXPECT_HEARD(B, "fine");
	EXPECT_HEARD(C, BAD "<00>");
}

TEST_F(faults, a_babbler_needs_no_program_and_leaves_no_gap)
{
	uint64_t count;

	close(tty[C]);
	set(C, VPORT(BABBLE, 1));
	sleep_until(start_of(0) + 999 * CHAR_TIME + BIT_TIME);
	EXPECT_EQ(1000, bus_sequence(0));
	EXPECT_EQ(999 * CHAR_TIME, start_of(999) - start_of(0));
	EXPECT_EQ(C, traced(999).port);
	EXPECT_LE(999, ask(B, TIOCINQ));
	put(A, "x");
	EXPECT_EQ(2, bus_collisions(0));

	set(C, VPORT(BABBLE, 0));
	count = bus_sequence(0);
	sleep_ns(10 * CHAR_TIME);
	EXPECT_EQ(count, bus_sequence(0));
}

TEST_F(faults, a_very_fast_babbler_leaves_time_for_programs)
{
	set_format(ALL_PORTS, 12000000, CS8);
	set(C, VPORT(BABBLE, 1));
	sleep_ns(20 * MS);
	set(C, VPORT(BABBLE, 0));
	/* It rests for 100 us after each character. */
	EXPECT_FROM(100, 120, bus_sequence(0));
}

TEST_F(faults, unplugging_hangs_up_and_removes_the_node)
{
	put(A, "abc");
	set(A, VPORT(UNPLUGGED, 1));
	EXPECT_TRUE(poll_for(tty[A], POLLIN, 0) & POLLHUP);
	EXPECT_EQ(-EIO, checked(write(tty[A], "x", 1)));
	EXPECT_EQ(-ENOENT, open_port(0, A));
	EXPECT_HEARD(B, "a");
}

TEST_F(faults, a_port_works_again_once_plugged_in)
{
	int old = tty[A];

	set(A, VPORT(UNPLUGGED, 1));
	set(A, VPORT(UNPLUGGED, 0));
	tty[A] = open_port(0, A);
	set_format(A, RATE, CS8);
	EXPECT_EQ(-EIO, checked(write(old, "x", 1)));
	close(old);
	put(A, "back");
	EXPECT_HEARD(B, "back");
	put(B, "forth");
	EXPECT_HEARD(A, "forth");
}

TEST_F(faults, unplugging_takes_a_ports_faults_off_the_line)
{
	set(C, VPORT(SHORT, 1), VPORT(BABBLE, 1));
	set(C, VPORT(UNPLUGGED, 1));
	heard(B);
	put(A, "fine");
	EXPECT_HEARD(B, "fine");
}

TEST_F(faults, unplugging_releases_a_program_that_waits_in_close)
{
	int pid;

	close(tty[A]);
	pid = start_process();
	if (!pid) {
		tty[A] = open_port(0, A);
		put_many(A, 1000);
		close(tty[A]);
		_exit(0);
	}
	ASSERT_TRUE(eventually(bus_sequence(0) == 2, SECOND));
	set(A, VPORT(UNPLUGGED, 1));
	EXPECT_EQ(0, finish_process(pid));
	EXPECT_FROM(start_of(1), 2 * CHAR_TIME, now_ns());
}

TEST_HARNESS_MAIN
