package render

import "net/http"

// Nginx answers 502 if a response's status line and headers pass 4 KiB.
const (
	mostHeaderBytes = 4 << 10
	// laterHeaderBytes is kept for the headers that are added after a link: by this package, net/http and middleware.
	laterHeaderBytes = 640
)

// SetNext puts the link to the next page in the Link header, unless it is empty or too long.
func SetNext(w http.ResponseWriter, next string) {
	link := "<" + next + `>; rel="next"`
	if next != "" && hasRoom(w.Header(), link) {
		w.Header().Add("Link", link)
	}
}

// SetLocation sets the Location header, unless it is too long.
func SetLocation(w http.ResponseWriter, location string) {
	if hasRoom(w.Header(), location) {
		w.Header().Set("Location", location)
	}
}

func hasRoom(header http.Header, value string) bool {
	size := len(value) + laterHeaderBytes
	for name, values := range header {
		for _, v := range values {
			size += len(name) + len(v) + len(": \r\n")
		}
	}
	return size <= mostHeaderBytes
}
