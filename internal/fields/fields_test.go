package fields_test

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/fields"
)

type Stamps struct{ Created, Updated int64 }

type Owner struct{ Name string }

type audit struct{ Editor string }

type note struct {
	ID int64
	Stamps
	*Owner
	*audit
}

func indexOf(t *testing.T, name string) []int {
	t.Helper()
	field, found := reflect.TypeFor[note]().FieldByName(name)
	require.True(t, found)
	return field.Index
}

func TestAtAllocatesEmbeddedPointers(t *testing.T) {
	var row note
	v := reflect.ValueOf(&row).Elem()
	fields.At(v, indexOf(t, "Updated")).SetInt(7)
	assert.Equal(t, note{Stamps: Stamps{Updated: 7}}, row)

	fields.At(v, indexOf(t, "Name")).SetString("Ann")
	fields.At(v, indexOf(t, "Editor")).SetString("Bob")
	assert.Equal(t, &Owner{"Ann"}, row.Owner)
	assert.Equal(t, &audit{"Bob"}, row.audit)
}

func TestAtKeepsAPointerThatIsSet(t *testing.T) {
	owner := &Owner{}
	fields.At(reflect.ValueOf(&note{Owner: owner}), indexOf(t, "Name")).SetString("Ann")
	assert.Equal(t, "Ann", owner.Name)
}

func TestContains(t *testing.T) {
	stamps, updated := indexOf(t, "Stamps"), indexOf(t, "Updated")
	assert.True(t, fields.Contains(stamps, updated))
	assert.True(t, fields.Contains(stamps, stamps))
	assert.False(t, fields.Contains(updated, stamps))
	assert.False(t, fields.Contains(stamps, indexOf(t, "Name")))
}

func TestOffset(t *testing.T) {
	offset, direct := fields.Offset(reflect.TypeFor[note](), indexOf(t, "Updated"))
	assert.True(t, direct)
	assert.EqualValues(t, 16, offset)

	_, direct = fields.Offset(reflect.TypeFor[note](), indexOf(t, "Name"))
	assert.False(t, direct)
}
