package engine

import (
	"context"
	"strconv"
)

const staleNodeWarning = "sesame: this Galera node does not wait for the commits of the other nodes, so the cache may store " +
	"old rows and keep them until they expire; add wsrep_sync_wait=7 to the DSN, as session.Open does by default"

// warnIfNodeLags is for a session with a cache. It says nothing if the server does not answer.
func (e *Engine) warnIfNodeLags(ctx context.Context) {
	if e.dialect.GaleraQuery == "" {
		return
	}
	rows, err := e.db.DB.QueryContext(ctx, e.dialect.GaleraQuery)
	if err != nil {
		return
	}
	defer rows.Close()
	settings := map[string]string{}
	for rows.Next() {
		var name, value string
		if rows.Scan(&name, &value) == nil {
			settings[name] = value
		}
	}
	const beforeReads = 1
	waits, _ := strconv.Atoi(settings["wsrep_sync_wait"])
	isGalera := settings["wsrep_on"] == "ON" && settings["wsrep_provider"] != "none"
	if rows.Err() == nil && isGalera && waits&beforeReads == 0 {
		e.WarnOnce(staleNodeWarning)
	}
}
