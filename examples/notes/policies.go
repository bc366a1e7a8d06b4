package main

import (
	"context"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

var (
	user   = fluent.Fields[User]()
	org    = fluent.Fields[Org]()
	member = fluent.Fields[Member]()
	note   = fluent.Fields[Note]()
)

// rule makes a rule from a condition on the signed-in user.
func rule(cond func(me User) fluent.Cond) session.Rule {
	return func(ctx context.Context) (session.Cond, error) {
		me := userOf(ctx)
		if me.ID == 0 {
			return session.Cond{}, autoquery.ErrUnauthorized
		}
		return cond(me), nil
	}
}

// orgsOf is a subquery, so it needs no session.
func orgsOf(me User) fluent.Query[Member] {
	return fluent.From[Member](nil).Select(&member.OrgID).Where(fluent.Col(&member.UserID).Eq(me.ID))
}

func policies() []session.Option {
	everyRow := rule(func(User) fluent.Cond { return fluent.And() })
	myOrgs := rule(func(me User) fluent.Cond { return fluent.Col(&org.ID).InQuery(orgsOf(me)) })
	colleagues := rule(func(me User) fluent.Cond { return fluent.Col(&member.OrgID).InQuery(orgsOf(me)) })
	asAdmin := rule(func(me User) fluent.Cond {
		return fluent.Col(&member.OrgID).InQuery(orgsOf(me).Where(fluent.Col(&member.IsAdmin).Eq(true)))
	})
	mine := rule(func(me User) fluent.Cond {
		return fluent.And(fluent.Col(&note.OrgID).InQuery(orgsOf(me)), fluent.Col(&note.OwnerID).Eq(me.ID))
	})
	mineOrShared := rule(func(me User) fluent.Cond {
		return fluent.And(fluent.Col(&note.OrgID).InQuery(orgsOf(me)),
			fluent.Or(fluent.Col(&note.OwnerID).Eq(me.ID), fluent.Col(&note.IsShared).Eq(true)))
	})
	asStaff := rule(func(me User) fluent.Cond {
		if me.IsStaff {
			return fluent.And() // every row
		}
		return fluent.Or() // no row
	})
	return []session.Option{
		session.Policy[User](session.Rules{Read: everyRow}),
		session.Policy[Org](session.Rules{Read: myOrgs}),
		session.Policy[Member](session.Rules{Read: colleagues, Create: asAdmin, Update: asAdmin, Delete: asAdmin}),
		session.Policy[Note](session.Rules{Read: mineOrShared, Create: mine, Update: mine, Delete: mine}),
		session.Policy[Invoice](session.Rules{Read: asStaff}),
	}
}
