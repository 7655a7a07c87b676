-- CreateEnum
CREATE TYPE "Visibility" AS ENUM ('private', 'organization', 'public');

-- AlterTable
ALTER TABLE "Annotation" ADD COLUMN     "everyoneMayEdit" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "isArchived" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "isLocked" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "tags" TEXT[] DEFAULT ARRAY[]::TEXT[],
ADD COLUMN     "visibility" "Visibility" NOT NULL DEFAULT 'organization';

-- CreateTable
CREATE TABLE "AnnotationTeam" (
    "annotationId" TEXT NOT NULL,
    "teamId" TEXT NOT NULL,
    "mayEdit" BOOLEAN NOT NULL,

    CONSTRAINT "AnnotationTeam_pkey" PRIMARY KEY ("annotationId","teamId")
);

-- CreateTable
CREATE TABLE "AnnotationLink" (
    "id" TEXT NOT NULL,
    "annotationId" TEXT NOT NULL,
    "secret" TEXT NOT NULL,
    "mayEdit" BOOLEAN NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "AnnotationLink_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "ShortLink" (
    "key" TEXT NOT NULL,
    "path" TEXT NOT NULL,
    "views" TEXT NOT NULL,
    "makerId" TEXT,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "ShortLink_pkey" PRIMARY KEY ("key")
);

-- CreateIndex
CREATE INDEX "AnnotationTeam_teamId_idx" ON "AnnotationTeam"("teamId");

-- CreateIndex
CREATE UNIQUE INDEX "AnnotationLink_secret_key" ON "AnnotationLink"("secret");

-- CreateIndex
CREATE INDEX "AnnotationLink_annotationId_idx" ON "AnnotationLink"("annotationId");

-- CreateIndex
CREATE INDEX "ShortLink_makerId_createdAt_idx" ON "ShortLink"("makerId", "createdAt");

-- AddForeignKey
ALTER TABLE "AnnotationTeam" ADD CONSTRAINT "AnnotationTeam_annotationId_fkey" FOREIGN KEY ("annotationId") REFERENCES "Annotation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "AnnotationTeam" ADD CONSTRAINT "AnnotationTeam_teamId_fkey" FOREIGN KEY ("teamId") REFERENCES "Team"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "AnnotationLink" ADD CONSTRAINT "AnnotationLink_annotationId_fkey" FOREIGN KEY ("annotationId") REFERENCES "Annotation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "ShortLink" ADD CONSTRAINT "ShortLink_makerId_fkey" FOREIGN KEY ("makerId") REFERENCES "User"("id") ON DELETE SET NULL ON UPDATE CASCADE;
