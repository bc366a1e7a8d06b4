package autoquery

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/view"
)

// Action is what a request does.
type Action string

// The actions.
const (
	Query  Action = "query"
	Create Action = "create" // POST
	Update Action = "update" // PUT /{id}
	Patch  Action = "patch"  // PATCH /{id}
	Delete Action = "delete" // DELETE /{id}, or DELETE with filters
	Save   Action = "save"   // PUT: insert or update by key
)

var writeActions = []Action{Create, Update, Patch, Delete, Save}

// Writable turns on the given writes, or all of them. Each runs only if authorize allows it, as with Authorize.
// A view has no writes, and a table without a visible primary key has only Create and Delete with filters.
func Writable(authorize func(*Request) error, actions ...Action) Option {
	if authorize == nil {
		return failing("Writable needs an authorizer")
	}
	if len(actions) == 0 {
		actions = writeActions
	}
	return Option{func(c *config) error {
		for _, action := range actions {
			if !slices.Contains(writeActions, action) {
				return fmt.Errorf("%q is not a write", action)
			}
			c.writeAuthorizers[action] = authorize
			c.view.Writable[view.Action(action)] = true
		}
		return nil
	}}
}

// DeclareWrite makes the fields of the struct R the only ones that the actions accept. A field is matched to a column
// by its name or by the tag's column, and may be one that is hidden from reads. For one action, R also names the route.
// A save that has no struct takes that of Create for a new row and that of Update for an existing one, or else whichever there is.
func DeclareWrite[R any](action Action, more ...Action) Option {
	return Option{func(c *config) error {
		for _, action := range append([]Action{action}, more...) {
			if action == Delete || !slices.Contains(writeActions, action) {
				return fmt.Errorf("DeclareWrite is for Create, Update, Patch and Save, not %q", action)
			}
			c.view.WriteRequests[view.Action(action)] = reflect.TypeFor[R]()
		}
		return nil
	}}
}

// serverValue is how the server fills one column.
type serverValue struct {
	onUpdate bool
	value    func(*Request) (any, error)
}

// SetOnCreate makes the server fill a column of each new row, such as who created it. Clients cannot write it.
func SetOnCreate(column string, value func(*Request) (any, error)) Option {
	return setByServer(column, false, value)
}

// SetOnWrite is SetOnCreate that also sets the column on each update and patch.
func SetOnWrite(column string, value func(*Request) (any, error)) Option {
	return setByServer(column, true, value)
}

func setByServer(column string, onUpdate bool, value func(*Request) (any, error)) Option {
	if value == nil {
		return failing("the server-set column %s needs a function", column)
	}
	return setting(func(c *config) {
		c.view.ServerSet = append(c.view.ServerSet, c.optionName(column))
		c.serverValues = append(c.serverValues, serverValue{onUpdate, value})
	})
}
