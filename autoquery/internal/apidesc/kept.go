package apidesc

import (
	"reflect"
	"slices"
	"sync"
)

// Text is a document, ready to send.
type Text struct {
	JSON []byte
	ETag string
}

// Keeper keeps the documents that were last made from descriptions. It is safe for concurrent use.
//
// A document is found by the whole of its description, and never by who asked for it. So it reaches only a caller for whom
// the very same one would be made, whatever decides what callers see, and however that changes.
type Keeper struct {
	write func(*API) (Text, error)
	// mostDocuments and mostBytes bound what is kept. The newest document stays even if it is larger alone.
	mostDocuments, mostBytes int

	mu   sync.Mutex // is also held while a document is written, so that callers who arrive together share the work
	kept []kept     // the most recently used first
}

type kept struct {
	description *API
	text        Text
}

// NewKeeper returns a keeper for the documents that write makes. Those must depend on nothing but the description.
func NewKeeper(mostDocuments, mostBytes int, write func(*API) (Text, error)) *Keeper {
	return &Keeper{write: write, mostDocuments: mostDocuments, mostBytes: mostBytes}
}

// Document returns the document for a description. Neither may be changed afterwards.
func (k *Keeper) Document(description *API) (Text, error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	used := kept{description: description}
	i := slices.IndexFunc(k.kept, func(each kept) bool { return reflect.DeepEqual(each.description, description) })
	if i >= 0 {
		used = k.kept[i]
		k.kept = slices.Delete(k.kept, i, i+1)
	} else {
		var err error
		used.text, err = k.write(description)
		if err != nil {
			return Text{}, err
		}
	}
	k.kept = slices.Insert(k.kept, 0, used)
	k.dropOldest()
	return used.text, nil
}

func (k *Keeper) dropOldest() {
	size := 0
	for i, each := range k.kept {
		size += len(each.text.JSON)
		if i > 0 && (i >= k.mostDocuments || size > k.mostBytes) {
			k.kept = slices.Delete(k.kept, i, len(k.kept))
			return
		}
	}
}
