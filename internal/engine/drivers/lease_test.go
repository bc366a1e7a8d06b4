package drivers

import (
	"database/sql"
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	_ "modernc.org/sqlite"
)

func TestAConnectionThatIsClosedMeanwhileGivesAnError(t *testing.T) {
	db, err := sql.Open("sqlite", ":memory:")
	require.NoError(t, err)
	defer db.Close()
	for range 5000 {
		conn, err := db.Conn(t.Context())
		require.NoError(t, err)
		var closing sync.WaitGroup
		closing.Go(func() { _ = conn.Close() })
		for tries := 1; err == nil; tries++ {
			err = locked(conn, func(any) error { return nil })
			if tries%1000 == 0 {
				runtime.Gosched() // for a machine with one core
			}
		}
		closing.Wait()
		require.ErrorIs(t, err, sql.ErrConnDone)
	}
}
