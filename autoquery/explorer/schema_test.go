package explorer_test

import (
	"fmt"
	"log/slog"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery/server"
	"github.com/sesame-orm/sesame/internal/test/awkward"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func serveDatabase(t *testing.T, db *testdb.DB, hash string) *tab {
	t.Helper()
	config := server.Config{Write: true, Strict: true, Logger: slog.New(slog.DiscardHandler)} // so the page must spell each route exactly
	h, err := server.Handler(t.Context(), db.Session(), config)
	require.NoError(t, err)
	return openTab(t, h, "/"+hash)
}

// sweep visits an endpoint, its first rows' panels and links, an order and a chart. If asked, it also follows a bar
// of each column's chart, to as many rows as the bar counted. It returns what went wrong.
const sweep = `(async () => {
	const all = (selector) => [...document.querySelectorAll(selector)], problems = [];
	const settle = async () => {
		while (!(` + idle + `)) await new Promise(done => setTimeout(done));
		problems.push(...all(".notice[role=alert]").map(notice => location.hash + ": " + notice.textContent));
	};
	const go = async (hash) => {
		if (hash !== location.hash) await new Promise(done => { addEventListener("hashchange", done, {once: true}); location.hash = hash; });
		await settle();
	};
	await go(%s);
	const start = location.hash, columns = all("th[data-column]").map(th => th.dataset.column);
	const rows = all(".opener a").slice(0, 2).map(a => a.hash), links = all("tbody tr:first-child td:not(.opener) a").map(a => a.hash);
	for (const hash of [...rows, ...links]) await go(hash);
	await go(start + ";chart=" + encodeURIComponent(columns[0]) + "?orderBy=" + encodeURIComponent("-" + columns.at(-1)));
	for (const {value} of %s ? all("[aria-label='Column to chart'] option") : []) {
		await go(start + ";chart=" + encodeURIComponent(value));
		const bar = all("a.bar[href]").at(-1), count = bar?.querySelector("b").textContent;
		if (!bar) continue;
		await go(bar.hash);
		if (parseInt(all(".total")[0].textContent) !== Number(count)) problems.push(location.hash + ": the bar has " + count);
	}
	return problems;
})()`

var unmatchable = regexp.MustCompile(`^#/Query(Kinds;chart=shape|Extremes;chart=at)\?\S*: the bar has 1$`)

func TestAwkwardSchemas(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLServer {
			t.Skip("SQL Server's catalog is not read")
		}
		awkward.Load(t, db.Bun)
		p := serveDatabase(t, db, "#/QueryKinds?orderBy=id&fields=big,price&take=1")
		p.see(column(1), "9007199254740993")
		endpoints, err := evaluate[[]string](p, `[...document.querySelectorAll(".endpoints a")].map(a => a.hash)`)
		require.NoError(t, err)
		require.Greater(t, len(endpoints), 20)
		for _, hash := range endpoints {
			hasOddColumns := hash == "#/QueryKinds" || hash == "#/QueryExtremes" || strings.HasPrefix(hash, "#/QueryWhat")
			problems, err := evaluate[[]string](p, script(sweep, hash, hasOddColumns))
			require.NoError(t, err)
			if db.Kind == testdb.MySQL { // no argument equals a geometry, or a date that is not in the calendar
				problems = slices.DeleteFunc(problems, unmatchable.MatchString)
			}
			assert.Empty(t, problems)
		}

		p.visit("#/QueryShipment?id=1")
		p.click("td.related a")
		p.see("h1", "Order Details")
		p.click(".opener a")
		p.fill("[name=unitPrice]", "7.25\r")
		p.see("tbody td.numeric", "2", "7.25")

		p.visit("#/QueryOrder")
		p.filter("format", "is", "x")
		p.see(column(1), "1")

		p.visit("#/QueryTag;row=key:x.json")
		p.press("Delete")
		p.press("Delete")
		p.see(column(1), "a/b", "c,d", "e f")

		p.visit("#/QueryHeap")
		p.click(".opener a")
		p.see(".fixed, .row-form button", "1", "same", "Close")
	})
}

func TestDocumentsAndDecimalsStayExact(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	awkward.Load(t, db.Bun)
	p := serveDatabase(t, db, "#/QueryKinds;row=key:1?id=1&fields=price,data,doc,mood,scores")
	p.fill("[name=price]", "1234567890123456789012.10")
	p.fill("[name=scores]", "[3,4]")
	p.choose("[name=mood]", "Happy")
	p.fill("[name=doc]", "{oops")
	p.click(saveButton)
	p.see("[name=doc] + .error", "It is not valid JSON.")
	p.fill("[name=doc]", `{"2": 9007199254740993, "1": [0.10, "\"}"], "__proto__": null}`)
	p.click(saveButton)
	p.see("tbody td:not(.opener, .related)",
		"1234567890123456789012.10", "00 ff 2 bytes", `{"2":9007199254740993,"1":[0.10,"\"}"],"__proto__":null}`, "Happy", "[3,4]")
}

func TestManyTablesWideRowsAndLongText(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	var tables, columns strings.Builder
	for i := range 999 {
		fmt.Fprintf(&tables, "CREATE TABLE t%d (id int);", i)
	}
	for i := range 100 {
		fmt.Fprintf(&columns, ", c%d text", i)
	}
	long := strings.Repeat(`a "long" line `, 50_000)
	db.Exec("BEGIN;"+tables.String()+"COMMIT", "CREATE TABLE wide_one (id integer PRIMARY KEY"+columns.String()+")",
		"INSERT INTO wide_one (c0, c99) VALUES ('"+long+"', 'last')")
	p := serveDatabase(t, db, "#/QueryT0")
	p.see(".sidebar footer .hint, .notice h2", "1,000 endpoints", "No rows yet")
	p.fill(".sidebar input", "Wide One")
	p.see(".endpoints a:not([hidden])", "wide_one")
	p.keys(kb.Enter)
	p.see(column(2)+","+column(101), long[:200]+"…", "last")

	p.click(".opener a")
	p.waitFor(`document.querySelector("[name=c0]")?.value.length === %s`, len(long))
	p.fill("[name=c99]", "end\r")
	p.see(column(101), "end")
}
