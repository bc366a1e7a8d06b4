package drivers

import (
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/stretchr/testify/require"
)

func TestPgxExecModeIsFound(t *testing.T) {
	require.Equal(t, pgx.QueryExecModeExec, pgxExecMode(stdlib.GetDefaultDriver(), 4, "exec"),
		"pgx has moved it, so a statement that is not kept takes three round trips")
	require.Equal(t, pgx.QueryExecModeDescribeExec, pgxExecMode(stdlib.GetDefaultDriver(), 3, "describe exec"))
}
