package apidesc

import "net/http"

// Source is embedded by autoquery.API, which gives it a description without an exported name.
type Source struct{ describe func(*http.Request) *API }

// SourceOf returns the source that calls describe.
func SourceOf(describe func(*http.Request) *API) Source { return Source{describe} }

func (s Source) source() Source { return s }

// For describes an *autoquery.API as the sender of r may see it. Base is right if r came through that API.
func For(api interface{ source() Source }, r *http.Request) *API { return api.source().describe(r) }
