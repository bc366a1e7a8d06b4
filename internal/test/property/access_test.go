package property

import (
	"fmt"
	"testing"
)

// The access tests draw policies, callers, endpoints and deeds at random, and hold Sesame to a model in plain Go.
// The model is sight and view for reads, and verdict for writes. It follows the manual, and shares no code with Sesame.

func TestAccessByChains(t *testing.T) {
	outcomes := []string{
		"Get ok", "Join ok", "Aggregate ok", "GroupBy ok", "Insert ok", "Insert refused", "Upsert ok", "Upsert refused",
		"UpdateRow ok", "UpdateRow refused", "DeleteRow ok", "DeleteRow refused", "Update ok", "Update refused", "Delete ok", "Restore ok",
		"Get of queries ok", "Update of queries ok", "Delete of queries ok",
	}
	eachAccessCase(t, 200, outcomes, func(st *stage, d dice) error {
		if d.oneIn(8) {
			return st.performAroundWrite(d, st.draw(d, st.cachedRead), st.draw(d, st.chainWrite))
		}
		_, _, err := st.perform(st.draw(d, pick(d, st.chainRead, st.chainWrite, st.chainWrite)))
		return err
	})
}

func TestAccessByRequests(t *testing.T) {
	outcomes := []string{
		"GET ok", "GET refused", "GET by key ok", "CSV ok", "hint refused", "/api ok", "/openapi.json ok", "create ok", "create refused",
		"update ok", "patch ok", "save ok", "save refused", "delete ok", "delete by filter ok", "batch ok", "batch refused",
		"groups ok", "groups refused", "import ok", "import refused",
	}
	eachAccessCase(t, 240, outcomes, func(st *stage, d dice) error {
		if d.oneIn(10) {
			return st.performAroundWrite(d, st.draw(d, st.httpRead), st.draw(d, st.httpWrite))
		}
		_, _, err := st.perform(st.drawRequest(d))
		return err
	})
}

// TestAccessLeaksNothing requires that rows and columns which a caller cannot see change no byte of a response.
func TestAccessLeaksNothing(t *testing.T) {
	eachAccessCase(t, 40, []string{"twins compared"}, func(st *stage, d dice) error {
		if d.oneIn(4) {
			return st.performTwice(d, st.draw(d, pick(d, st.chainRead, st.chainWrite)), false)
		}
		return st.performTwice(d, st.drawRequest(d), true)
	})
}

func (st *stage) drawRequest(d dice) deed {
	if d.oneIn(25) {
		return st.draw(d, st.httpDocument)
	}
	if d.oneIn(10) {
		return st.draw(d, st.httpGroups)
	}
	if d.oneIn(8) {
		return st.draw(d, st.httpBatch)
	}
	return st.draw(d, pick(d, st.httpRead, st.httpWrite))
}

// draw makes a deed and gives it a caller. Most random writes fail for several reasons, and each hides a lapse in the check of
// another. So it looks for a deed that the model allows, or refuses for one reason at most.
func (st *stage) draw(d dice, maker func(dice) deed) (drawn deed) {
	const mostDraws = 12
	mostReasons := pick(d, 0, 1, 1)
	for range mostDraws {
		drawn = maker(d).by(d.caller())
		if len(drawn.predict(st.sightOf(drawn.caller)).refusals) <= mostReasons {
			break
		}
	}
	return drawn
}

// performAroundWrite repeats a read that may be cached: after another caller's, and after a write.
func (st *stage) performAroundWrite(d dice, read, write deed) error {
	earlier := ""
	for _, step := range []deed{read.by(d.caller()), read, write, read} {
		if _, _, err := st.perform(step); err != nil {
			return fmt.Errorf("%s%w", earlier, err)
		}
		earlier += fmt.Sprintf("after %v\n", step)
	}
	return nil
}
