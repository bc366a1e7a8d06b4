package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

func newHandler(ctx context.Context, s *session.Session) (http.Handler, error) {
	isStaff := func(r *autoquery.Request) bool { return userOf(r.Context()).IsStaff }
	myID := func(r *autoquery.Request) (any, error) { return userOf(r.Context()).ID, nil }
	writable := autoquery.Writable(func(*autoquery.Request) error { return nil }) // the policies decide

	api := autoquery.New(s, autoquery.Strict(), autoquery.HideUnless(isStaff, "users.email"))
	err := errors.Join(
		s.Check(ctx),
		autoquery.Expose[User](api, "/users"),
		autoquery.Expose[Org](api, "/orgs"),
		autoquery.Expose[Member](api, "/members", writable),
		autoquery.Expose[Note](api, "/notes", writable, autoquery.SetOnCreate("OwnerID", myID), autoquery.Open("Owner")),
		autoquery.Expose[Invoice](api, "/invoices"),
		api.Handle("/new-org", newOrgHandler(s)),
		api.Check(ctx),
	)
	return signIn(s, api), err
}

func createOrg(ctx context.Context, s *session.Session, created *Org) error {
	return s.InTx(s.WithoutFilter(ctx, session.PolicyFilter), func(ctx context.Context) error {
		if err := fluent.Insert(ctx, s, created); err != nil {
			return err
		}
		return fluent.Insert(ctx, s, &Member{OrgID: created.ID, UserID: userOf(ctx).ID, IsAdmin: true})
	})
}

// newOrgHandler takes only a name from the client, since no policy checks what createOrg writes.
func newOrgHandler(s *session.Session) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("POST /", func(w http.ResponseWriter, r *http.Request) {
		created := &Org{Name: r.URL.Query().Get("name")}
		if created.Name == "" {
			http.Error(w, "an organisation needs a name", http.StatusBadRequest)
			return
		}
		if err := createOrg(r.Context(), s, created); err != nil {
			http.Error(w, "the organisation was not created", http.StatusInternalServerError)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(http.StatusCreated)
		fmt.Fprintf(w, `{"id":%d}`, created.ID)
	})
	return mux
}
