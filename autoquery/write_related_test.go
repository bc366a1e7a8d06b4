package autoquery_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type Story struct {
	ID      int64 `bun:",pk,autoincrement"`
	Title   string
	Edited  *time.Time `sesame:"updated"`
	Topics  []Topic    `bun:"m2m:story_topics,join:Story=Topic"`
	Remarks []*Remark  `bun:"rel:has-many,join:id=story_id"`
	Pages   []Page     `bun:"rel:has-many,join:id=story_id"`
}

type Topic struct {
	ID       int64 `bun:",pk,autoincrement"`
	TenantID int64
	Name     string
}

func (t *Topic) Validate() error {
	if t.Name == "" {
		return errors.New("a topic needs a name")
	}
	return nil
}

type StoryTopic struct {
	StoryID int64  `bun:",pk"`
	TopicID int64  `bun:",pk"`
	Story   *Story `bun:"rel:belongs-to,join:story_id=id"`
	Topic   *Topic `bun:"rel:belongs-to,join:topic_id=id"`
}

type Remark struct {
	ID      int64 `bun:",pk,autoincrement"`
	StoryID *int64
	Body    string
}

type Page struct {
	StoryID int64 `bun:",pk"`
	Number  int32 `bun:",pk"`
	Body    string
}

// newsroom has the topics go and sql, secret, which a hook hides, foreign, of tenant 2, and banned, which a policy hides.
// Story 1 has all but sql, and remark 1. Nobody may change remark 2.
func newsroom(db *testdb.DB) *session.Session {
	db.Bun.RegisterModel((*StoryTopic)(nil))
	db.Create((*Story)(nil), (*Topic)(nil))
	const toStory = "FOREIGN KEY (story_id) REFERENCES stories (id))"
	db.Exec(
		"CREATE TABLE story_topics (story_id BIGINT, topic_id BIGINT, PRIMARY KEY (story_id, topic_id), FOREIGN KEY (topic_id) REFERENCES topics (id), "+toStory,
		"CREATE TABLE pages (story_id BIGINT, number INT, body VARCHAR(20) NOT NULL, PRIMARY KEY (story_id, number), "+toStory,
	)
	_, err := db.Bun.NewCreateTable().Model((*Remark)(nil)).ForeignKey("(story_id) REFERENCES stories (id)").Exec(context.Background())
	if err != nil {
		panic(err)
	}
	db.Seed(&Story{Title: "first"}, &[]Remark{{StoryID: new(int64(1)), Body: "old"}, {Body: "locked"}},
		&[]Topic{{0, 1, "go"}, {0, 1, "sql"}, {0, 1, "secret"}, {0, 2, "foreign"}, {0, 1, "banned"}})
	db.Exec("INSERT INTO story_topics VALUES (1, 1), (1, 3), (1, 4), (1, 5)")
	isNot := func(column, text string) session.Rule {
		return func(context.Context) (session.Cond, error) { return fluent.ColOf[string](column).Ne(text), nil }
	}
	return db.Session(session.Tenant("tenant_id", currentTenant),
		session.Policy[Topic](session.Rules{Read: isNot("name", "banned"), Create: allRows, Update: allRows}),
		session.Policy[Remark](session.Rules{Read: allRows, Create: allRows, Update: isNot("body", "locked")}))
}

func TestWritableRelations(t *testing.T) {
	noSecrets := autoquery.Hook(func(_ *autoquery.Request, q fluent.Query[fluent.Row]) (fluent.Query[fluent.Row], error) {
		return q.WhereOp("name", "<>", "secret"), nil
	})
	byRole := func(allowed ...string) func(*autoquery.Request) error {
		return func(r *autoquery.Request) error {
			if role := r.HTTP.Header.Get("Role"); role != "" && !slices.Contains(allowed, role) {
				return autoquery.ErrForbidden
			}
			return nil
		}
	}
	forTopics := []autoquery.Option{noSecrets, autoquery.Authorize(byRole("reader")), autoquery.Writable(byRole())}
	lists := autoquery.WritableRelations("topics", "remarks", "pages")
	for kind, expose := range map[string]func(*autoquery.API) error{
		"structs": func(api *autoquery.API) error {
			return errors.Join(
				autoquery.Expose[Story](api, "/stories", lists, autoquery.Open("Remarks")), autoquery.Expose[Story](api, "/plain"),
				autoquery.Expose[Topic](api, "/topics", forTopics...), autoquery.Expose[Remark](api, "/remarks"), autoquery.Expose[Page](api, "/pages"))
		},
		"catalog": func(api *autoquery.API) error {
			ctx := t.Context()
			return errors.Join(
				autoquery.ExposeTable(ctx, api, "stories", "/stories", lists), autoquery.ExposeTable(ctx, api, "stories", "/plain"),
				autoquery.ExposeTable(ctx, api, "topics", "/topics", forTopics...),
				autoquery.ExposeTable(ctx, api, "remarks", "/remarks"), autoquery.ExposeTable(ctx, api, "pages", "/pages"))
		},
	} {
		t.Run(kind, func(t *testing.T) {
			testdb.Each(t, func(t *testing.T, db *testdb.DB) {
				api := autoquery.New(newsroom(db), quiet, autoquery.Writable(anyone), autoquery.Limit(autoquery.Limits{BatchItems: 6}))
				require.NoError(t, expose(api))
				testWritableRelations(t, db, caller{t, api, 1})
			})
		})
	}
}

func testWritableRelations(t *testing.T, db *testdb.DB, c caller) {
	stored := func() string {
		var tables []string
		for _, query := range []string{
			"SELECT title, name FROM story_topics JOIN stories s ON s.id = story_id JOIN topics t ON t.id = topic_id ORDER BY s.id, t.id",
			"SELECT COALESCE(title, '-'), body FROM remarks r LEFT JOIN stories s ON s.id = story_id ORDER BY r.id",
			"SELECT title, body FROM pages JOIN stories s ON s.id = story_id ORDER BY s.id, number",
		} {
			var titles, texts []string
			require.NoError(t, db.Bun.NewRaw(query).Scan(t.Context(), &titles, &texts))
			for i := range titles {
				titles[i] += ":" + texts[i]
			}
			tables = append(tables, strings.Join(titles, " "))
		}
		return strings.Join(tables, " | ")
	}
	const unseen = "first:secret first:foreign first:banned"
	created := c.send(201, "POST", "/stories", `{"title":"next","topics":[{"id":2},{"id":2},{"name":"new"}],"remarks":[{"body":"hi"}],"pages":[{"number":1,"body":"p"}]}`)
	assert.Equal(t, "first:go "+unseen+" next:sql next:new | first:old -:locked next:hi | next:p", stored())
	assert.Contains(t, created.text(), `"remarks":[{"id":3,"storyId":2,"body":"hi"}]`)
	assert.NotContains(t, created.text(), "topics", "the relation is not open")

	db.Exec("UPDATE stories SET edited = NULL")
	relinked := c.send(200, "PATCH", "/stories/2", `{"topics":[{"id":2},{"id":6}]}`)
	hasStamps := !strings.Contains(t.Name(), "catalog")
	assert.Equal(t, hasStamps, relinked.Result["edited"] != nil, "a change of links is one of the row")

	before := stored()
	missing := c.send(409, "PATCH", "/stories/1", `{"topics":[{"id":2},{"id":99}]}`).text()
	assert.Contains(t, missing, `"fieldName":"topics[1]"`)
	for id := 3; id <= 5; id++ {
		for _, more := range []string{"", `,"name":"secret"`, `,"name":"other"`} {
			assert.Equal(t, missing, c.send(409, "PATCH", "/stories/1", fmt.Sprintf(`{"topics":[{"id":2},{"id":%d%s}]}`, id, more)).text())
		}
	}
	for _, test := range []struct {
		status              int
		role, body, message string
	}{
		{400, "", `{"topics":[{"id":"x"}]}`, `"fieldName":"topics[0].id"`},
		{400, "", `{"topics":[{"id":1,"naem":"x"}]}`, `"fieldName":"topics[0].naem"`},
		{400, "", `{"topics":[3]}`, "object"},
		{400, "", `{"topics":{"id":3}}`, "a list"},
		{400, "", `{"topics":[{"id":1,"tenantId":2}]}`, "cannot be written"},
		{403, "", `{"topics":[{"name":"secret"}]}`, "outside"},
		{403, "", `{"topics":[],"remarks":[{"id":2}]}`, "remarks[0]"},
		{400, "", `{"title":"x","pages":[]}`, "cannot be null"},
		{413, "", `{"topics":[{"id":1},{"id":1},{"id":1}],"remarks":[{"id":1},{"id":1},{"id":1}]}`, "BatchItems"},
		{403, "reader", `{"topics":[{"id":1,"name":"renamed"}]}`, "topics[0]"},
		{403, "reader", `{"topics":[{"name":"mine"}]}`, "topics[0]"},
		{400, "stranger", `{"topics":[{"id":1}]}`, "there is no field"},
	} {
		assert.Contains(t, c.send(test.status, "PATCH", "/stories/2", test.body, "Role", test.role).text(), test.message)
	}
	assert.Contains(t, c.send(400, "POST", "/plain", `{"title":"x","topics":[]}`).text(), "there is no field")
	assert.Equal(t, "3:2:topics[0]", c.upload(409, "POST /stories", "text/csv", "title;Topics\na;[{\"id\":1}]\nb;[{\"id\":3}]").places())
	c.send(200, "PUT", "/stories/2", `{"title":"next","topics":null}`)
	require.Equal(t, before, stored())
	assert.Equal(t, "first next", c.get("/stories").column("title"))

	c.send(200, "PATCH", "/stories/1", `{"topics":[{"id":2,"name":"sql","tenantId":1}]}`, "Role", "reader")
	c.send(200, "PUT", "/stories", `{"id":2,"title":"next","topics":[{"id":1,"name":"golang"}],"remarks":[{"id":1,"storyId":1}],
		"pages":[{"number":1,"body":"q"},{"number":2,"body":"r"}]}`)
	assert.Equal(t, "first:sql "+unseen+" next:golang | next:old -:locked -:hi | next:q next:r", stored())

	assert.Contains(t, c.get("/api").text(), `"relations":[{"name":"topics","fields"`)
	assert.NotContains(t, c.send(200, "GET", "/api", "", "Role", "stranger").text(), `{"name":"topics","fields"`)
}

func TestWritableRelationsAreCheckedAtSetUp(t *testing.T) {
	api := autoquery.New(newsroom(testdb.New(t, testdb.SQLite)), quiet, autoquery.Writable(anyone))
	require.ErrorContains(t, autoquery.Expose[Story](api, "/stories", autoquery.WritableRelations("Topcis")), "no such relation")
	require.ErrorContains(t, autoquery.Expose[StoryTopic](api, "/links", autoquery.WritableRelations("Story")), "foreign key")
	require.NoError(t, autoquery.Expose[Story](api, "/stories", autoquery.WritableRelations("Topics")))
	require.ErrorContains(t, api.Check(t.Context()), "cannot write its relation topics")
	c := caller{t, api, 1}
	c.send(400, "POST", "/stories", `{"topics":[{"id":1}]}`)

	require.NoError(t, autoquery.Expose[Topic](api, "/topics"))
	assert.Contains(t, c.send(400, "POST", "/stories", `{"topics":[{"name":""}]}`).text(), "topics[0]: a topic needs a name")
}
