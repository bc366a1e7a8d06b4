package client_test

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/client"
)

func ExampleEndpoint_Import() {
	ctx, tracks, stop := connect()
	defer stop()

	written, err := tracks.Import(ctx, client.Create, client.CSV, strings.NewReader("Name;Price\nGulls;0,99\nSalt;1,5\n"))
	check(err)
	fmt.Println(len(written), written[0].ID)

	_, err = tracks.Import(ctx, client.Create, client.CSV, strings.NewReader("Price,Name\n1,Harbour\n2,Salt\n"))
	if refused, ok := errors.AsType[*client.Error](err); ok {
		fmt.Println(refused.Code, refused.Fields[0].Line, refused.Fields[0].Column)
	}
	// Output:
	// 2 5
	// DuplicateKey 3 2
}
