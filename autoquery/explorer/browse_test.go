package explorer_test

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/test/needs"
)

func TestFilterSortPageAndGoBack(t *testing.T) {
	p := openTab(t, http.StripPrefix("/shop/v1", newShop(t)), "/shop/v1")
	p.click(".cards h2 a")
	p.at("#/QueryItem")
	p.see(".endpoints a", "Item", "Maker")
	p.see(".total, .range", "120 rows", "1–50 of 120")

	p.press("Next page")
	p.see("tbody tr:first-child td:nth-child(2), .range", "51", "51–100 of 120")
	p.press("Last page")
	p.see(".range", "101–120 of 120")

	p.filter("name", "contains", "LAMP")
	p.see(".total, .range", "12 rows", "1–12 of 12")
	p.filter("stock", ">", "90")
	p.see(column(2), "Lamp 100", "Lamp 110", "Lamp 120")
	p.click("[data-column=stock] .name")
	p.click("[data-column=stock][aria-sort=ascending] .name")
	p.see(column(2), "Lamp 120", "Lamp 110", "Lamp 100")
	p.at("#/QueryItem?nameContains=LAMP&stockGreaterThan=90&orderBy=-stock")

	p.do(chromedp.Reload())
	p.see(".chip > :first-child", "name contains LAMP", "stock > 90")
	p.see(column(2), "Lamp 120", "Lamp 110", "Lamp 100")
	p.eval("history.back()")
	p.see(column(2), "Lamp 100", "Lamp 110", "Lamp 120")
	p.press("Remove the filter name contains LAMP")
	p.see(".total", "30 rows")
}

func TestFiltersSuitEachType(t *testing.T) {
	p := openTab(t, newShop(t), "/#/QueryItem")
	p.filter("onSale", "is", "")
	p.see(".total", "12 rows")
	p.press("Filter by added")
	p.choose("[aria-label=Operator]", "before")
	p.eval(`document.querySelector("input[type=date]").value = "2024-01-21"`)
	p.click(".filter-editor .primary")
	p.see(column(2), "Lamp 10", "Lamp 20")

	p.press("Clear")
	p.filter("note", "is empty", "")
	p.see(column(1), "2")
	p.click(".chip > :first-child")
	p.choose("[aria-label=Operator]", "is not NULL")
	p.click(".filter-editor .primary")
	p.see(column(1), "2", "3", "4")

	p.visit("#/QueryItem")
	p.filter("name", "is one of", `Chair 7, "Lamp 10"`)
	p.see(column(1), "7", "10")
	p.filter("makerId", "=", "9007199254740993")
	p.see(column(1), "10")
}

func TestFollowRelationsByExactKeys(t *testing.T) {
	p := openTab(t, newShop(t), "/#/QueryItem?id=10")
	p.see("a.reference", "9007199254740993 Glow")
	p.click("a.reference")
	p.see("h1, "+column(2), "Maker", "Glow")
	p.click("td.related a")
	p.at("#/QueryItem?makerId=9007199254740993")
	p.see(".total", "12 rows")
	p.eval("history.go(-2)")
	p.see(column(2), "Lamp 10")
}

func TestDataIsOnlyText(t *testing.T) {
	p := openTab(t, newShop(t), "/#/QueryItem;chart=name?take=4")
	assert.Equal(t, markup, p.text(column(2)))
	p.see(column(5), "NULL", "empty", "NULL", "two ↵ lines")
	p.waitFor(`[...document.querySelectorAll(%s)].map(cell => cell.firstElementChild?.className ?? "text").join() === "null,empty,text,text"`, column(5))

	p.filter("name", "contains", "<script>")
	p.see(".chip b, .bar .clip", "<script>", markup)
	p.click(".opener a")
	p.see("#row-title", "Item "+markup)
	p.waitFor(`!window.ran && !document.querySelector("body script, main img")`)
}

func TestColumnsAndChartFollowTheFilters(t *testing.T) {
	p := openTab(t, newShop(t), "/#/QueryItem?stockLessThanOrEqualTo=20")
	p.press("Columns")
	p.press("Only the first")
	p.click(".checks [value=name]")
	p.do(chromedp.MouseClickXY(5, 700))
	p.see("th .name", "id", "name")

	p.press("Chart")
	p.see(".bar", "false 18 90.0%", "true 2 10.0%")
	p.choose("[aria-label='Column to chart']", "makerId")
	p.see(".bar", "Oak 18 90.0%", "Glow 2 10.0%")
	p.click(".bars li:last-child a")
	p.see(column(2), "Lamp 10", "Lamp 20")
	p.at("#/QueryItem;chart=makerId?stockLessThanOrEqualTo=20&makerId=9007199254740993&fields=id,name")
}

// download presses CSV and returns the file.
func (p *tab) download(name string) string {
	p.t.Helper()
	folder := p.t.TempDir()
	_, err := chromedp.CallBrowser(p.ctx, browser.SetDownloadBehavior,
		browser.SetDownloadBehaviorParams{Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: folder})
	require.NoError(p.t, err)
	p.press("CSV")
	var content []byte
	await(p, "true", "the file "+name, func(bool) bool {
		content, _ = os.ReadFile(filepath.Join(folder, name))
		return len(content) > 0
	})
	return string(content)
}

func TestCSVHasEveryMatchingRow(t *testing.T) {
	p := openTab(t, newShop(t), "/#/QueryItem?stockGreaterThan=117&orderBy=-id&fields=name,makerId&skip=1&take=1")
	assert.Equal(t, "name,makerId\r\nLamp 120,9007199254740993\r\nChair 119,9007199254740992\r\nChair 118,9007199254740992\r\n", p.download("Item.csv"))
}

func TestCurlCommandSurvivesAShell(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		needs.MissingTool(t, "there is no sh on PATH")
	}
	p := openTab(t, http.StripPrefix("/it's", newShop(t)), "/it's/#/QueryItem")
	p.filter("name", "is not", "'$(echo x)` \"& [a]!")
	p.press("Request")
	url := p.text("pre[aria-label=URL]")
	assert.Equal(t, p.url+"/it's/items?nameNotEqualTo=%27%24(echo%20x)%60%20%22%26%20%5Ba%5D!&take=50&include=total", url)
	out, err := exec.Command("sh", "-c", `curl() { printf '%s\n' "$@"; }; `+p.text("pre[aria-label=curl]")).Output()
	require.NoError(t, err)
	assert.Equal(t, url+"\n", string(out))
}

func TestASlowAnswerNeverReplacesANewerOne(t *testing.T) {
	p := openTab(t, newShop(t), "/#/QueryItem")
	p.see(".total", "120 rows")
	// These answers ignore their signal, like those that had arrived before the abort.
	p.eval(`const send = fetch, gate = new Promise(open => window.release = open);
		window.late = [];
		window.fetch = (url, options) => {
			if (!url.includes("Chair")) return send(url, options);
			const text = send(url).then(response => response.text()).then(text => gate.then(() => text));
			late.push(text);
			return {ok: true, text: () => text};
		}`)
	p.visit("#/QueryItem?nameContains=Chair")
	p.waitFor(`late.length === 2 && document.querySelector(".results[aria-busy=true]")`)
	p.visit("#/QueryItem?id=10")
	p.see(".total, "+column(2), "1 row", "Lamp 10")
	_, err := evaluate[bool](p, `release(), Promise.all(late).then(() => new Promise(done => setTimeout(done, 0, true)))`)
	require.NoError(t, err)
	p.see(".total, "+column(2), "1 row", "Lamp 10")
}

func TestEmptyAndErrorStatesOfferAWayOn(t *testing.T) {
	s := newShop(t)
	var down atomic.Bool
	p := openTab(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if down.Load() && strings.HasPrefix(r.URL.Path, "/items") {
			http.Error(w, "<h1>Bad gateway</h1>", http.StatusBadGateway)
			return
		}
		s.ServeHTTP(w, r)
	}), "/#/QueryItem?name=nothing")
	p.refusals = []int{http.StatusBadRequest, http.StatusNotFound, http.StatusBadGateway}
	for _, state := range []struct{ hash, title, way string }{
		{"#/QueryItem?name=nothing", "No rows match", "Clear filters"},
		{"#/QueryItem?skip=500", "This page is past the end", "Go to the first page"},
		{"#/QueryItem?unheardOf=x", "The server refused this query", "Reset the query"},
		{"#/QueryItem;row=key:999", "The row could not be loaded", "Close the row"},
		{"#/QueryItem;chart=gone", "No chart", "Close the chart"},
	} {
		p.visit(state.hash)
		p.see(".notice h2", state.title)
		p.press(state.way)
		p.see(".notice, .range", "1–50 of 120")
	}
	down.Store(true)
	p.press("Refresh")
	p.see(".notice p", "The server answered 502 Bad Gateway.")
	down.Store(false)
	p.press("Try again")
	p.see(".notice, .range", "1–50 of 120")
	p.visit("#/%zz")
	p.see(".notice h2", "No such endpoint")
}

func TestDeclaredEndpointsAndRouteVariables(t *testing.T) {
	type Search struct {
		Text string `autoquery:"q,column:Name,op:contains"`
	}
	s := newShop(t)
	require.NoError(t, autoquery.Expose[Item](s.API, "/search", autoquery.Declare[Search](), autoquery.DeclaredOnly()))
	require.NoError(t, autoquery.Expose[Item](s.API, "/makers/{makerId}/items", autoquery.Name("ItemsOfMaker")))
	p := openTab(t, s, "/#/Search")
	p.filter("name", "contains", "lamp 2")
	p.at("#/Search?q=lamp%202")
	p.see(column(2), "Lamp 20")

	p.visit("#/ItemsOfMaker")
	p.press("Set makerId")
	p.fill(".filter-editor input", "9007199254740993\r")
	p.see(".total", "12 rows")
	p.click(".opener a")
	p.see("#row-title", "ItemsOfMaker Lamp 10")
}
