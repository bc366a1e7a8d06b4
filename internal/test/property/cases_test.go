package property

import (
	"cmp"
	"fmt"
	"os"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
)

const mostFailures = 5

// eachNumber runs the cases that the environment asks for, or else the first quick ones, and says how to repeat a failure.
func eachNumber(t *testing.T, quick int, check func(number int) error) {
	setting := func(name string, fallback int) int {
		n, err := strconv.Atoi(cmp.Or(os.Getenv(name), strconv.Itoa(fallback)))
		require.NoError(t, err, name)
		return n
	}
	first, failures := setting("SESAME_TEST_SEED", 0), 0
	cases := setting("SESAME_TEST_CASES", quick)
	require.Positive(t, cases, "SESAME_TEST_CASES")
	for i := range cases {
		if err := check(first + i); err != nil {
			t.Errorf("SESAME_TEST_SEED=%d SESAME_TEST_CASES=1\n%v", first+i, err)
			failures++
			if failures == mostFailures {
				t.FailNow()
			}
		}
	}
}

// agree returns err, or else an error if the two differ.
func agree[V comparable](what string, want, got V, err error) error {
	if err != nil {
		return fmt.Errorf("%s: %w", what, err)
	}
	if want != got {
		return fmt.Errorf("%s:\nwant %.2000s\n got %.2000s", what, fmt.Sprint(want), fmt.Sprint(got))
	}
	return nil
}
