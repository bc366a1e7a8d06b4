package needs_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sesame-orm/sesame/internal/test/needs"
)

// recorder notes how a test would have ended.
type recorder struct {
	testing.TB
	outcome string
}

func (r *recorder) Skip(...any)           { r.outcome = "skipped" }
func (r *recorder) Skipf(string, ...any)  { r.outcome = "skipped" }
func (r *recorder) Fatalf(string, ...any) { r.outcome = "failed" }

func TestVariable(t *testing.T) {
	for _, c := range []struct{ value, required, outcome string }{
		{"url", "SOME_SERVER", ""},
		{"", "", "skipped"},
		{"", "SOME_SERVER_2", "skipped"},
		{"", "OTHER SOME_SERVER", "failed"},
	} {
		t.Setenv("SOME_SERVER", c.value)
		t.Setenv("SESAME_TEST_REQUIRE", c.required)
		r := &recorder{TB: t}
		assert.Equal(t, c.value, needs.Variable(r, "SOME_SERVER"))
		assert.Equal(t, c.outcome, r.outcome, "%+v", c)
	}
}

func TestMissingTool(t *testing.T) {
	for required, outcome := range map[string]string{"": "skipped", "1": "failed"} {
		t.Setenv("SESAME_TEST_REQUIRE_TOOLS", required)
		r := &recorder{TB: t}
		needs.MissingTool(r, "there is no such program")
		assert.Equal(t, outcome, r.outcome)
	}
}
