package autoquery

import (
	"net/http"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/session"
)

var ruleOf = map[Action]tree.Action{Query: tree.Read, Create: tree.Create, Update: tree.Update, Patch: tree.Update, Delete: tree.Delete}

// tableAction is an action on a table of one session.
type tableAction struct {
	session *session.Session
	table   *model.Model
	action  tree.Action
}

// policyRefuses reports whether a table's policy, in an endpoint's session, allows the caller an action on no row at all,
// whatever the table holds. The description leaves those out.
func (c *caller) policyRefuses(e *endpoint, m *model.Model, action Action) bool {
	if action == Save {
		return c.policyRefuses(e, m, Create) && c.policyRefuses(e, m, Update)
	}
	if e.pickSession != nil || !e.spec.Engine.RuleSet().HasPolicy() {
		return false
	}
	return once(&c.refused, tableAction{e.session, m, ruleOf[action]}, func() bool {
		r, err := run.Chain(e.start(e.session)).Start(c.request.Context())
		if err != nil {
			return false
		}
		defer r.End()
		refuses, err := r.AllowsNothing(m, ruleOf[action])
		if told := clientError(err); told != nil {
			return told.Status == http.StatusUnauthorized || told.Status == http.StatusForbidden
		}
		return refuses
	})
}
