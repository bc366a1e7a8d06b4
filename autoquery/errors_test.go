package autoquery_test

import (
	"errors"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type coupon string

func (*coupon) UnmarshalJSON(text []byte) error {
	if string(text) == `"odd"` {
		return &autoquery.Error{Message: "there is no such coupon"}
	}
	return &autoquery.Error{Status: http.StatusGone, Code: "Expired", Message: "the coupon has expired"}
}

func TestAFieldsTypeChoosesItsErrorCode(t *testing.T) {
	type Redeem struct {
		Coupon coupon `autoquery:",nofilter"`
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		api := autoquery.New(helpDesk(db))
		require.NoError(t, autoquery.Expose[Ticket](api, "/tickets", autoquery.Writable(anyone), autoquery.DeclareWrite[Redeem](autoquery.Create)))
		bad := caller{t, api, 1}.send(http.StatusBadRequest, http.MethodPost, "/tickets", `{"coupon":"a","nope":1}`).ResponseStatus.Errors
		require.Len(t, bad, 2)
		assert.Equal(t, "Expired", bad[0].ErrorCode)
		assert.Equal(t, "UnknownArgument", bad[1].ErrorCode)
		bad = caller{t, api, 1}.send(http.StatusBadRequest, http.MethodPost, "/tickets", `{"coupon":"odd"}`).ResponseStatus.Errors
		assert.Equal(t, "BadRequest", bad[0].ErrorCode, "the default")
	})
}

func TestAHandlerCanMatchTheErrorsOfRun(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		var message string
		api := autoquery.New(helpDesk(db))
		require.NoError(t, autoquery.Expose[Ticket](api, "/tickets", autoquery.Handler(func(_ http.ResponseWriter, r *autoquery.Read[Ticket]) error {
			_, err := r.Run()
			if told, ok := errors.AsType[*autoquery.Error](err); ok {
				message = told.Message
			}
			return err
		})))
		c := caller{t, api, 1}
		c.send(http.StatusNotFound, http.MethodGet, "/tickets/99", "")
		assert.Equal(t, "there is no such row", message)
		c.refused("/tickets?cursor=x")
		assert.Contains(t, message, "the cursor is damaged")
	})
}
