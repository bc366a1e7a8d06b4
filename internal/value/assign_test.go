package value

import (
	"database/sql"
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAssign(t *testing.T) {
	var row struct {
		Count *uint8
		Note  sql.NullString
	}
	v := reflect.ValueOf(&row).Elem()
	require.NoError(t, Assign(v.Field(0), int64(7)))
	require.NoError(t, Assign(v.Field(1), ""))
	assert.Equal(t, uint8(7), *row.Count)
	assert.True(t, row.Note.Valid)
	require.Error(t, Assign(v.Field(0), int64(256)))
	require.Error(t, Assign(v.Field(0), int64(-1)))
}
