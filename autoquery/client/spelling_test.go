package client

import (
	"reflect"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
)

// The server's parser links bun, so the client spells names and lists by itself. These tests keep the two in step.

func TestListsReadBackOnTheServer(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		items := rapid.SliceOfN(rapid.StringOf(rapid.RuneFrom([]rune("a,\"[] \t\u00a0é'"))), 1, 4).Draw(t, "items")
		text, err := argumentText("names", reflect.ValueOf(items))
		require.NoError(t, err)
		read, err := parse.List(text, len(items))
		require.NoError(t, err)
		require.Equal(t, items, read)
	})
}

func TestNamesAreTheServers(t *testing.T) {
	type Inner struct{ Take, Shadowed int }
	type Skipped struct{ Gone int }
	type unexported struct{ Promoted int }
	type request struct {
		*Inner
		unexported
		Skipped `json:"-"`
		time.Time
		Shadowed, TrackIDs, HTTPStatus int

		A int `autoquery:"first,column:X" json:"second"`
		B int `autoquery:",op:gte" json:"third,omitempty"`
		C int `autoquery:"or"`
		D int `autoquery:"nofilter"`
		E int `autoquery:"template:{Field} IN (1,2)"`
		F int `autoquery:"-"`
		G int `json:"-"`
	}
	declared, err := parse.RequestFields(reflect.TypeFor[request]())
	require.NoError(t, err)
	var want, got []string
	for _, f := range declared {
		want = append(want, f.Wire)
	}
	for _, f := range fieldsOf(reflect.TypeFor[request]()) {
		if f.argument != "" {
			got = append(got, f.argument)
		}
	}
	require.Equal(t, want, got)
}
