// Package client calls an AutoQuery API from Go. It links neither bun nor a database driver.
//
// # Connecting
//
// [New] returns a [Client] for an API's URL, and [For] returns one of its endpoints, with rows of type T:
//
//	c, err := client.New("https://example.com/v1", client.Header("Authorization", "Bearer "+token))
//	tracks := client.For[Track](c, "/tracks")
//
// T is the server's struct, one with only the fields that you need, or map[string]any. Numbers never pass through a
// float on their way to an integer, a json.Number or an any.
//
// # Reading
//
// [Endpoint.Query] returns a [Page], [Endpoint.All] iterates over every page's rows, and [Endpoint.Get] reads one row
// by its key. Arguments are request structs, with the same tags as on the server, or loose [Args].
// [Search], [Or], [Not], [Include], [Counts], [GroupBy] and [Aggregate] add to them, and [As] reads groups and counts.
//
// # Writing
//
// [Endpoint.Create], [Endpoint.Update], [Endpoint.Patch], [Endpoint.Save] and [Endpoint.Delete] write one row.
// [Endpoint.DeleteWhere] takes filters, and [Endpoint.Batch] writes many rows in one transaction.
//
// # Errors
//
// A response with an error status is an [*Error]. Any other error is from the network, the context or an argument.
package client
