// Runs ServiceStack's client against the server at the URL in the first argument, and prints each scenario's outcome as JSON.
import assert from 'node:assert/strict'
import { JsonApiClient, JsonServiceClient } from '@servicestack/client'

// dto makes a request class of the form that ServiceStack generates: every field is there, and most are undefined.
const dto = (name, method) => class {
  constructor(init) { Object.assign(this, { meta: undefined, skip: undefined }, init) }
  getTypeName() { return name }
  getMethod() { return method }
  createResponse() { return {} }
}
const QueryGig = dto('QueryGig', 'GET'), CreateGig = dto('CreateGig', 'POST'), UpdateGig = dto('UpdateGig', 'PUT')
const PatchGig = dto('PatchGig', 'PATCH'), DeleteGig = dto('DeleteGig', 'DELETE')

const base = process.argv[2]
const signedIn = client => Object.assign(client, { bearerToken: 'crew' })
const client = signedIn(new JsonServiceClient(base))
const venues = async (args, by = client) => (await by.get(new QueryGig(args))).results.map(gig => gig.venue)
const failure = promise => promise.then(() => assert.fail('it succeeded'), error => error.responseStatus)

const scenarios = {
  async query() {
    const page = await client.get(new QueryGig({ seatsGreaterThan: 100, orderByDesc: 'seats', take: 1, include: 'Total,SUM(seats)' }))
    assert.deepEqual([page.offset, page.total, page.meta], [0, 2, { 'SUM(seats)': '1150' }])
    assert.deepEqual(page.results, [{ id: 3, venue: 'Corn Exchange', seats: 900, note: null, starts: '2024-03-01T20:00:00Z' }])
    assert.equal((await client.get(base.replace(/\/v1$/, '') + page.next)).results[0].venue, 'Dock & Anchor')
  },
  async 'query with a list, a null and odd text'() {
    assert.deepEqual(await venues({ ids: [1, 3] }), ['Boiler Room', 'Corn Exchange'])
    assert.deepEqual(await venues({ note: null, take: null, fields: ['id', 'venue'] }), ['Dock & Anchor', 'Corn Exchange'])
    assert.deepEqual(await venues({ venueContains: 'k & A' }), ['Dock & Anchor'])
  },
  async 'query with a Date'() {
    const starts = new Date('2024-02-01T20:00:00Z')
    assert.deepEqual(await venues({ starts }), ['Dock & Anchor'])
    assert.deepEqual((await client.post(new QueryGig({ startsAfter: starts }))).results.map(gig => gig.id), [3])
  },
  async 'query at /json/reply and by route'() {
    assert.deepEqual(await venues({ id: 1 }, new JsonServiceClient(base).useBasePath(null)), ['Boiler Room'])
    assert.equal((await client.get('/gigs', { seatsBelow: 100 })).results.length, 1)
  },
  async create() {
    const created = await client.post(new CreateGig({ venue: 'Tram Shed', seats: 60, starts: new Date('2024-04-01T19:30:00Z') }))
    assert.deepEqual([created.id, created.result.starts], [4, '2024-04-01T19:30:00Z'])
  },
  async 'create from a form, and without a Content-Type'() {
    const form = new FormData()
    for (const [name, value] of Object.entries({ venue: 'Old Baths', seats: '120', starts: '2024-05-01T19:00' })) form.set(name, value)
    assert.equal((await client.apiForm(new CreateGig(), form)).response?.result.venue, 'Old Baths')
    const bare = await signedIn(JsonApiClient.create(base)).api(new CreateGig({ venue: 'Bandstand', starts: '2024-06-01' }))
    assert.ok(bare.succeeded, bare.errorMessage)
  },
  async update() {
    const { result } = await client.put(new UpdateGig({ id: 4, venue: 'Tram Depot', starts: '2024-04-02' }))
    assert.deepEqual([result.venue, result.seats], ['Tram Depot', 0])
  },
  async patch() {
    const { result } = await client.patch(new PatchGig({ id: 1, seats: 85 }), { reset: ['note'] })
    assert.deepEqual([result.venue, result.seats, result.note], ['Boiler Room', 85, null])
  },
  async delete() {
    assert.equal((await client.delete(new DeleteGig({ id: 4 }))).count, 1)
    assert.ok((await client.apiVoid(new DeleteGig({ ids: [5, 6] }))).succeeded)
    assert.deepEqual(await venues({ idAbove: 3 }), [])
  },
  async batch() {
    const gigs = (...names) => names.map(venue => new CreateGig({ venue, starts: '2024-07-01' }))
    assert.deepEqual((await client.sendAll(gigs('Pier', 'Quarry'))).map(r => r.result.venue), ['Pier', 'Quarry'])
    const status = await failure(client.sendAll(gigs('Rooftop', 'Pier')))
    assert.deepEqual([status.errorCode, status.meta.AutoBatchIndex], ['DuplicateKey', '1'])
    assert.deepEqual(await venues({ venue: 'Rooftop' }), [])
  },
  async errors() {
    const api = await client.api(new QueryGig({ seats: 'many', vneue: 'x' }))
    assert.ok(api.failed)
    assert.match(api.fieldErrorMessage('seats'), /not an integer/)
    assert.match(api.fieldErrorMessage('vneue'), /did you mean "venue"/)
    assert.equal((await failure(client.patch(new PatchGig({ id: 99, seats: 1 })))).errorCode, 'NotFound')
    assert.equal((await failure(new JsonServiceClient(base).delete(new DeleteGig({ id: 1 })))).errorCode, 'Unauthorized')
  },
}

const outcomes = []
for (const [name, run] of Object.entries(scenarios)) {
  outcomes.push({ name, failure: await run().then(() => '', error => error.stack ?? JSON.stringify(error)) })
}
console.log(JSON.stringify(outcomes))
