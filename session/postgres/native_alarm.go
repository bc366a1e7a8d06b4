package postgres

import (
	"reflect"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/sesame-orm/sesame/internal/mem"
)

// Pgx sets an alarm before each write, to start reading in the background should the write block. Setting it makes Go's
// scheduler wake another thread, which takes about a tenth of the time of a one-row read. A short statement fits in the
// socket's buffer, which is empty between statements, so its write cannot block and needs no alarm.
//
// The alarm is a private field. If it has moved, every statement has it.

var alarmField = privateField[pgconn.PgConn]("slowWriteTimer")

// mostWithoutAlarm is how many bytes of SQL and values are short. Escaping may double them, and buffers start at 8 KiB or more.
const mostWithoutAlarm = 2 << 10

// alarm is a connection's timer, while another stands in its place. The zero alarm is none.
type alarm struct {
	conn *pgconn.PgConn
	own  *time.Timer
}

// muteAlarm is for a statement that is about to be sent. The caller calls restore before it gives up the connection.
func muteAlarm(conn *pgconn.PgConn, query string, args []any) alarm {
	if alarmField == nil || alarmField.Type != reflect.TypeFor[*time.Timer]() || !isShort(query, args) {
		return alarm{}
	}
	// The scheduler never hears of a timer with a channel that nobody waits on.
	mute := time.NewTimer(time.Hour)
	mute.Stop()
	if cap(mute.C) > 0 { // with GODEBUG=asynctimerchan it would, and pgx would wait for the reader that it thinks has started
		return alarm{}
	}
	a := alarm{conn: conn}
	a.own = *a.place()
	*a.place() = mute
	return a
}

func (a alarm) place() **time.Timer {
	return mem.As[*time.Timer](mem.Of(a.conn).Add(alarmField.Offset))
}

// restore leaves a closed connection alone, since pgx may be saying goodbye on it from another goroutine.
func (a alarm) restore() {
	if a.conn != nil && !a.conn.IsClosed() {
		*a.place() = a.own
	}
}

func isShort(query string, args []any) bool {
	const mostForScalar = 48
	size := len(query)
	for _, arg := range args {
		size += mostForScalar
		switch v := arg.(type) {
		case string:
			size += len(v)
		case []byte:
			size += len(v)
		case nil, bool, int64, float64, time.Time:
		default:
			return false
		}
	}
	return size <= mostWithoutAlarm
}
