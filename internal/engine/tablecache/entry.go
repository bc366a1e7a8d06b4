package tablecache

import (
	"context"
	"encoding/binary"
	"hash/crc32"
	"time"
)

// An entry is a result followed by its checksum, so that one which was cut short or changed is a miss and not wrong rows.
var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func (c *Cache) get(ctx context.Context, key string) ([]byte, bool) {
	if key == "" || c.isResting() {
		return nil, false
	}
	entry, found, err := c.store.Get(ctx, key)
	size := len(entry) - crc32.Size
	if !c.check(ctx, err) || !found || size < 0 {
		return nil, false
	}
	return entry[:size], crc32.Checksum(entry[:size], castagnoli) == binary.LittleEndian.Uint32(entry[size:])
}

func (c *Cache) set(ctx context.Context, key string, result []byte, ttl time.Duration) {
	if !c.isResting() {
		c.check(ctx, c.store.Set(ctx, key, binary.LittleEndian.AppendUint32(result, crc32.Checksum(result, castagnoli)), ttl))
	}
}
