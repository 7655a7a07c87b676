import Long from "long";
import protobuf from "protobufjs";

// A bundle hides `long` from the library's own search, and 64-bit ids would then be rounded.
protobuf.util.Long = Long;
protobuf.configure();

/** The field numbers and types of the messages that WEBKNOSSOS's tracing routes answer with. */
const MESSAGES = `
syntax = "proto2";
message Vec3Int { required int32 x = 1; required int32 y = 2; required int32 z = 3; }
message Vec2Int { required int32 x = 1; required int32 y = 2; }
message Vec3Double { required double x = 1; required double y = 2; required double z = 3; }
message Color { required double r = 1; required double g = 2; required double b = 3; required double a = 4; }
message Box { required Vec3Int topLeft = 1; required int32 width = 2; required int32 height = 3; required int32 depth = 4; }
message NamedBox {
  required int32 id = 1; optional string name = 2; optional bool isVisible = 3; optional Color color = 4;
  required Box boundingBox = 5;
}
message Coordinate { required string name = 1; required int32 value = 2; }
message Axis { required string name = 1; required int32 index = 2; required Vec2Int bounds = 3; }
message MetadataEntry {
  required string key = 1; optional string stringValue = 2; optional bool boolValue = 3; optional double numberValue = 4;
  repeated string stringListValue = 6;
}
message Group { required string name = 1; required int32 groupId = 2; repeated Group children = 3; optional bool isExpanded = 4; }
message Node {
  required int32 id = 1; required Vec3Int position = 2; required Vec3Double rotation = 3; required float radius = 4;
  required int32 viewport = 5; required int32 mag = 6; required int32 bitDepth = 7; required bool interpolation = 8;
  required int64 createdTimestamp = 9; repeated Coordinate additionalCoordinates = 10;
}
message Edge { required int32 source = 1; required int32 target = 2; }
message Comment { required int32 nodeId = 1; required string content = 2; }
message BranchPoint { required int32 nodeId = 1; required int64 createdTimestamp = 2; }
message Tree {
  required int32 treeId = 1; repeated Node nodes = 2; repeated Edge edges = 3; optional Color color = 4;
  repeated BranchPoint branchPoints = 5; repeated Comment comments = 6; required string name = 7;
  required int64 createdTimestamp = 8; optional int32 groupId = 9; optional bool isVisible = 10; optional int32 type = 11;
  optional bool edgesAreVisible = 12; repeated MetadataEntry metadata = 13;
}
message Segment {
  required uint64 segmentId = 1; optional Vec3Int anchorPosition = 2; optional string name = 3;
  optional int64 creationTime = 4; optional Color color = 5; optional int32 groupId = 6;
  repeated Coordinate anchorPositionAdditionalCoordinates = 7; repeated MetadataEntry metadata = 11;
}
message Layer { required string tracingId = 1; required string name = 2; required int32 typ = 3; }
message Annotation {
  required string description = 1; required int64 version = 2; repeated Layer annotationLayers = 3;
  required int64 earliestAccessibleVersion = 4;
}
message SkeletonTracing {
  required string datasetName = 1; repeated Tree trees = 2; required int64 createdTimestamp = 3;
  optional int32 activeNodeId = 5; required Vec3Int editPosition = 6; required Vec3Double editRotation = 7;
  required double zoomLevel = 8; required int64 version = 9; repeated Group treeGroups = 11;
  repeated NamedBox userBoundingBoxes = 12; repeated Coordinate editPositionAdditionalCoordinates = 21;
}
message VolumeTracing {
  optional uint64 activeSegmentId = 1; required Box boundingBox = 2; required int64 createdTimestamp = 3;
  required string datasetName = 4; required Vec3Int editPosition = 5; required Vec3Double editRotation = 6;
  required int32 elementClass = 7; optional string fallbackLayer = 8; optional uint64 largestSegmentId = 9;
  required int64 version = 10; required double zoomLevel = 11; repeated NamedBox userBoundingBoxes = 13;
  repeated Vec3Int mags = 15; repeated Segment segments = 16; optional string mappingName = 17;
  repeated Group segmentGroups = 19; optional bool hasSegmentIndex = 20;
  repeated Coordinate editPositionAdditionalCoordinates = 21; repeated Axis additionalAxes = 22;
}`;

let root: protobuf.Root | undefined;

export function encodeMessage(name: "Annotation" | "SkeletonTracing" | "VolumeTracing", value: object): Buffer {
  root ??= protobuf.parse(MESSAGES).root;
  const type = root.lookupType(name);
  return Buffer.from(type.encode(type.fromObject(value)).finish());
}
