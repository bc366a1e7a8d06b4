package property

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type song struct {
	ID        int64 `bun:",pk,autoincrement"`
	PlayCount int64
	Title     string
}

func TestBodiesAsPeopleSaveThem(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*song)(nil))
		api := newTarget(db, db.Session(), nil)
		require.NoError(t, autoquery.Expose[song](api.API, "/songs"))
		post := func(body string) *httptest.ResponseRecorder {
			recorder := httptest.NewRecorder()
			api.ServeHTTP(recorder, httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/songs", strings.NewReader(body)))
			return recorder
		}
		const object, form = `{"playCount":9007199254740993,"title":"Zoë"}`, "playCount=9007199254740993&title=Zo%C3%AB"
		for _, body := range []string{
			object, "\ufeff" + object + "\r\n", strings.ReplaceAll(object, ",", ",\r\n\t"), strings.Replace(object, "993", "993.0", 1),
			strings.Replace(object, "playCount", "PlayCount", 1), strings.Replace(object, "playCount", "play_count", 1),
			`{"playCount":" 9007199254740993 ","title":"Zo\u00eb"}`,
			form, "\ufeff" + form, form + "\r\n", form + " \n", "\n" + form + "\n  \n", "\xff\xfe" + strings.Join(strings.Split(form, ""), "\x00") + "\x00",
		} {
			answer := post(body)
			require.Equal(t, http.StatusCreated, answer.Code, "%q: %s", body, answer.Body)
			var created struct{ Result song }
			require.NoError(t, json.Unmarshal(answer.Body.Bytes(), &created))
			assert.Equal(t, song{created.Result.ID, 9007199254740993, "Zoë"}, created.Result, "%q", body)
		}
		for body, cause := range map[string]string{
			"{\n\"title\":\"Zo\xeb\"\n}": "line 2 of the body is not valid UTF-8",
			"{\n\"title\":\"a\",\n}":     "not valid JSON: line 3",
			"// exported\n" + object:     "neither JSON",
			"title=a\nplayCount=1\n":     "one line",
			`{"playCount":1.01}`:         "not an integer",
		} {
			answer := post(body)
			assert.Equal(t, http.StatusBadRequest, answer.Code, "%q", body)
			assert.Contains(t, answer.Body.String(), cause)
		}
	})
}
