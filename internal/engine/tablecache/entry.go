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
	if key == "" || c.bypass.isOn() {
		return nil, false
	}
	entry, found, err := c.store.Get(ctx, key)
	if err != nil {
		c.storeFailed(ctx, err, &c.bypass)
		return nil, false
	}
	size := len(entry) - crc32.Size
	if !found || size < 0 {
		return nil, false
	}
	result, checksum := entry[:size], binary.LittleEndian.Uint32(entry[size:])
	return result, crc32.Checksum(result, castagnoli) == checksum
}

func (c *Cache) set(ctx context.Context, key string, result []byte, ttl time.Duration) {
	if c.bypass.isOn() || c.full.isOn() {
		return
	}
	entry := binary.LittleEndian.AppendUint32(result, crc32.Checksum(result, castagnoli))
	if err := c.store.Set(ctx, key, entry, ttl); err != nil {
		c.storeFailed(ctx, err, &c.full)
	}
}
