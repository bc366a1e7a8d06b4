package autoquery

import (
	"errors"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/view"
)

// Strict makes an API refuse set-ups and requests that could leak data. It is an option of New,
// and new programs should always give it.
//
// A restriction on one endpoint, such as a Hook, can miss another way to the same rows, such as a relation. Strict closes
// that way, or makes it an error from Expose or [API.Check]. An API whose check fails answers every request with a 500.
// The manual's page security.md lists the cases.
func Strict() Option {
	return Option{func(c *config) error {
		if !c.onAPI {
			return errors.New("the option Strict is for a whole API; give it to New")
		}
		c.view.Strict = true
		return nil
	}}
}

// condition is the function of a HideUnless.
type condition struct {
	id      view.Condition
	allowed func(*Request) bool
}

// HideUnless is [Hide] for the requests for which allowed returns false. They can neither read nor write the columns,
// here or through a relation or a join. Nor do they have the declared arguments and write fields that are for those columns,
// or the relations that go by them.
//
// It is called before a request is parsed, also for requests to other endpoints and to /api, so keep it cheap.
func HideUnless(allowed func(*Request) bool, columns ...string) Option {
	if allowed == nil {
		return failing("HideUnless needs a function")
	}
	unless := &condition{id: view.NewCondition(), allowed: allowed}
	return setting(func(c *config) {
		if !slices.Contains(c.conditions, unless) {
			c.conditions = append(c.conditions, unless)
		}
		for _, name := range columns {
			c.view.Rules = append(c.view.Rules, view.ColumnRule{Name: c.optionName(name), Hidden: true, Unless: unless.id})
		}
	})
}
