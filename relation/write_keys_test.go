package relation_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

// unit has its tenant in its primary key and in each foreign key.
type unit struct {
	Org    int64  `bun:",pk"`
	Code   string `bun:",pk"`
	Name   string
	Above  *string
	Head   *unit   `bun:"rel:belongs-to,join:org=org,join:above=code"`
	Parts  []*unit `bun:"rel:has-many,join:org=org,join:code=above"`
	Peers  []unit  `bun:"m2m:peerings,join:Unit=Peer"`
	Badges []badge `bun:"rel:has-many,join:name=unit_name"`
}

type peering struct {
	Org      int64  `bun:",pk"`
	UnitCode string `bun:",pk"`
	PeerCode string `bun:",pk"`
	Unit     *unit  `bun:"rel:belongs-to,join:org=org,join:unit_code=code"`
	Peer     *unit  `bun:"rel:belongs-to,join:org=org,join:peer_code=code"`
}

// badge refers to a column that is no key, by one that is NOT NULL without a tag that says so.
type badge struct {
	ID       int64 `bun:",pk"`
	UnitName string
}

func (p press) writesTenantKeys(t *testing.T) {
	ctx := t.Context()
	p.Bun.RegisterModel((*peering)(nil))
	p.Exec(`CREATE TABLE units (org BIGINT, code VARCHAR(9), name VARCHAR(9), above VARCHAR(9),
			PRIMARY KEY (org, code), FOREIGN KEY (org, above) REFERENCES units (org, code))`,
		`CREATE TABLE peerings (org BIGINT, unit_code VARCHAR(9), peer_code VARCHAR(9), PRIMARY KEY (org, unit_code, peer_code),
			FOREIGN KEY (org, unit_code) REFERENCES units (org, code), FOREIGN KEY (org, peer_code) REFERENCES units (org, code))`,
		`CREATE TABLE badges (id BIGINT PRIMARY KEY, unit_name VARCHAR(9) NOT NULL)`,
		`INSERT INTO units VALUES (2, 'a', 'theirs', NULL), (2, 'z', 'theirs', NULL)`)
	s := p.Session(session.Tenant("org", func(context.Context) (int64, error) { return 1, nil }))
	above := func() []string {
		return column[string](t, p.Bun, "SELECT COALESCE(above, '-') FROM units WHERE org = 1 ORDER BY code")
	}
	peers := func() []string { return column[string](t, p.Bun, "SELECT peer_code FROM peerings ORDER BY 1") }

	a, b, c := &unit{Code: "a", Name: "first"}, &unit{Code: "b", Name: "second"}, &unit{Code: "c", Name: "third"}
	a.Head, a.Parts, a.Peers, a.Badges = b, []*unit{b, c}, []unit{{Code: "c"}}, []badge{{ID: 1}}
	require.NoError(t, relation.Save(ctx, s, a, "Head", "Parts", "Peers", "Badges"))
	assert.Equal(t, []string{"b", "a", "a"}, above())
	assert.Equal(t, []string{"c"}, peers())
	assert.Equal(t, "third", a.Peers[0].Name)

	assert.ErrorIs(t, relation.Attach(ctx, s, a, &a.Parts, &unit{Code: "z"}), session.ErrNotFound)
	assert.ErrorIs(t, relation.Save(ctx, s, &unit{Code: "d", Head: &unit{Code: "z"}}, "Head"), session.ErrNotFound)
	stub := &unit{Code: "a", Name: "theirs"} // the stored name is what badges refer to
	require.NoError(t, relation.Sync(ctx, s, stub, &stub.Parts, &unit{Code: "c"}))
	require.NoError(t, relation.Sync(ctx, s, stub, &stub.Peers, unit{Code: "a"}, unit{Code: "b"}))
	assert.Equal(t, []string{"b", "-", "a"}, above())
	assert.Equal(t, []string{"a", "b"}, peers())
	require.NoError(t, relation.Attach(ctx, s, stub, &stub.Badges, badge{ID: 1}))
	assert.ErrorContains(t, relation.Sync(ctx, s, stub, &stub.Badges), "badge.UnitName cannot be NULL")
	assert.Equal(t, []string{"first"}, column[string](t, p.Bun, "SELECT unit_name FROM badges"))

	if p.Kind == testdb.MySQL { // its collation ignores case
		require.NoError(t, relation.Sync(ctx, s, stub, &stub.Peers, unit{Code: "B"}))
		assert.Equal(t, []string{"b"}, peers())
	}
}
