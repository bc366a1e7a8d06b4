package drivers

import (
	"database/sql/driver"

	"github.com/sesame-orm/sesame/internal/scan"
)

// destinations is by the import path of the driver.
var destinations = map[string]scan.Destination{}

// RegisterDestination offers a way to read a driver's values without allocating. That takes the driver's own types, so
// the package that links the driver calls this, from an init function.
func RegisterDestination(of driver.Driver, destination scan.Destination) {
	destinations[packageOf(of)] = destination
}
